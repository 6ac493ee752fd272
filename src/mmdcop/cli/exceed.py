"""`--exceed`: the chance that some columns are all above their levels."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mmdcop._utils.names import choose
from mmdcop.cli.flags import word_or_number
from mmdcop.data.prepared import Data
from mmdcop.inference.exceedance import Exceedance


@dataclass(frozen=True)
class Exceeded:
    """The answer to `--exceed`, for the command's report."""

    levels: dict[str, Any]
    found: Exceedance

    def as_text(self) -> str:
        found = self.found
        event = " and ".join(f"{name} > {_shown(level)}" for name, level in self.levels.items())
        error = found.chance.standard_error
        chance = f"{found.chance:.3g}" + (f" (Monte Carlo error {error:.1g})" if error else "")
        share = f"{found.rows_above / found.rows:.3g}" if found.rows else "none"
        seen = f"{share} ({found.rows_above} of {found.rows} rows)"
        return f"Chance that {event}\n  by the model   {chance}\n  in the data    {seen}"

    def as_dict(self) -> dict[str, Any]:
        found = self.found
        return {
            "levels": self.levels,
            "chance": float(found.chance),
            "standard_error": found.chance.standard_error,
            "rows_above": found.rows_above,
            "rows": found.rows,
        }


def levels_of(args: argparse.Namespace, data: Data) -> dict[str, Any]:
    """Read the levels of `--exceed`, by the names of the columns that are fitted."""
    levels: dict[str, Any] = {}
    for item in args.exceed or ():
        typed, _, text = item.rpartition("=")
        if not (typed and text):
            raise ValueError(f"--exceed takes COLUMN=LEVEL, as in rain=50, and not {item!r}")
        name = choose(typed, data.columns, "column")
        if name in levels:
            raise ValueError(f"--exceed names {name} twice")
        names: Sequence[Any] = data.levels[data.columns.index(name)] if data.levels else ()
        levels[name] = text if text in names else word_or_number(text)
        if isinstance(levels[name], str) and text not in names:
            raise ValueError(f"--exceed: the level of {name} must be a number, not {text!r}")
    return levels


def _shown(level: Any) -> str:
    return level if isinstance(level, str) else f"{level:.10g}"
