# Reproduces the simulation study of doi:10.1080/01621459.2021.2024836.

from snakemake.utils import min_version

from mmdcop.study.workflow import PAPER_FIGURES, SURFACES, Pipeline, code_version

min_version("9.27")

this_run = Pipeline(workflow, config, logger, lambda name: workflow.source_path(name))
study = this_run.study


report: "workflow/report/study.rst"


include: this_run.home / "workflow/rules/common.smk"
include: this_run.home / "workflow/rules/fit.smk"
include: this_run.home / "workflow/rules/tables.smk"
include: this_run.home / "workflow/rules/figures.smk"
include: this_run.home / "workflow/rules/docs.smk"
include: this_run.home / "workflow/rules/old_names.smk"


rule all:
    default_target: True
    input:
        TABLES,
        estimates_of(PLANS),
        FIGURE_FILES,
        rules.summaries.output,
        rules.page.output,


onsuccess:
    this_run.succeed()


onerror:
    this_run.fail(log)
