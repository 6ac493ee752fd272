"""Put labels in the place of a config's names, in text that was written for a CSV file or a log."""

import re
from collections.abc import Mapping

from mmdcop.study import settings
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.looks import label_of

SMALL_NUMBERS = ["no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
SMALL_NUMBERS += ["ten", "eleven", "twelve"]


def spelt(count: int) -> str:
    return SMALL_NUMBERS[count] if count < len(SMALL_NUMBERS) else f"{count:,}"


def title_of(name: str, config: Config) -> str:
    return config.experiments[name].title or name


def in_words(text: str, config: Config, further: Mapping[str, str] | None = None) -> str:
    """Replace the names of families, of kernels and of the paper's estimators and experiments."""
    words = {**settings.FAMILY.names, **settings.KERNEL.names, "kendall": "Kendall"}
    words |= {name: f"“{title_of(name, config)}”" for name in config.experiments if "_" in name}
    known = ("cml", "itau", "mmd_identity", "mmd_probit")
    words |= {
        name: label_of(name, config.estimators[name]) for name in known if name in config.estimators
    }
    words |= further or {}
    return re.sub(r"\w+", lambda found: words.get(found[0], found[0]), text.replace("`", ""))
