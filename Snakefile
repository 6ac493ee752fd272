# Reproduces the simulation study of doi:10.1080/01621459.2021.2024836.

from snakemake.utils import min_version

from mmdcop.study.workflow import PAPER_FIGURES, SURFACES, Run

min_version("9.27")

this_run = Run(workflow, config, logger)
study = this_run.study


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/docs.smk"
include: "workflow/rules/old_names.smk"


rule all:
    default_target: True
    input:
        TABLES,
        estimates_of(PLANS),
        FIGURE_FILES,
        rules.summaries.output,


onstart:
    this_run.start(CORES)


onsuccess:
    this_run.succeed()


onerror:
    this_run.fail(log)
