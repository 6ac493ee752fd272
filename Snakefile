# Reproduces the simulation study of doi:10.1080/01621459.2021.2024836.

import sys
from pathlib import Path

from snakemake.utils import min_version

from mmdcop.study.config import ConfigError, load

min_version("9.27")

try:
    study = load(
        Path(workflow.basedir) / "config" / "config.yaml",
        *workflow.overwrite_configfiles,
        overrides=workflow.config_settings.config,
    )
except ConfigError as error:
    logger.error(f"Error in the config:\n{error}")
    sys.exit(1)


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
        FIGURE_FILES,
        rules.claims.output,
        rules.provenance.output,


onsuccess:
    log_failures()
