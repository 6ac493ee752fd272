# Reproduces the simulation study of doi:10.1080/01621459.2021.2024836.
#
# Each experiment of config/config.yaml is a grid of cells:
#
#     family × outlier type × ε × n × γ × estimator
#
#   fit.smk       cuts each grid into jobs, in which joblib fits the replicates   results/fits/
#   tables.smk    gathers an experiment's fits, and sums up each cell             results/tables/
#   figures.smk   works out each plot: its figure, its caption and its table      figures/
#   page.smk      judges the paper's claims, and writes the page and the report   results/index.html

from snakemake.utils import min_version

from mmdcop.study.workflow import PAPER_FIGURES, SURFACES, Pipeline, code_version

min_version("9.27")

this_run = Pipeline(workflow, config, logger, lambda name: workflow.source_path(name))
study = this_run.study


report: "workflow/report/study.rst"


include: this_run.home / "workflow/rules/common.smk"
include: this_run.home / "workflow/rules/fit.smk"
include: this_run.home / "workflow/rules/timing.smk"
include: this_run.home / "workflow/rules/tables.smk"
include: this_run.home / "workflow/rules/figures.smk"
include: this_run.home / "workflow/rules/page.smk"
include: this_run.home / "workflow/rules/docs.smk"
include: this_run.home / "workflow/rules/old_names.smk"


rule all:
    default_target: True
    input:
        TABLES,
        estimates_of(PLANS),
        FIGURE_FILES,
        PLOT_TABLES,
        PLAIN_TABLES.values(),
        rules.summaries.output,
        rules.page.output,


onsuccess:
    this_run.succeed()


onerror:
    this_run.fail(log)
