"""Read the YAML files, check them, and expand them into experiments and jobs."""

from mmdcop.study.config.errors import ConfigError
from mmdcop.study.config.study import Study, load, load_untried

__all__ = ["ConfigError", "Study", "load", "load_untried"]
