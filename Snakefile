# Reproduces the simulation study of doi:10.1080/01621459.2021.2024836.

from snakemake.utils import min_version

min_version("9.27")


include: "workflow/rules/warm_up.smk"


from mmdcop.study.running import Run

this_run = Run(workflow, config, logger)
study = this_run.study


report: "workflow/report/study.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/docs.smk"


rule all:
    default_target: True
    input:
        TABLES,
        COMPACT_TABLES,
        FIGURE_FILES,
        rules.claims.output,
        rules.provenance.output,


onstart:
    this_run.start(rough_seconds)


onsuccess:
    this_run.succeed()


onerror:
    this_run.fail(log)
