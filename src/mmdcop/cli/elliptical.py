"""`mmdcop elliptical`: a Gaussian or Student copula for all the columns of a file."""

import argparse
import csv
from functools import partial
from pathlib import Path
from typing import Any

from mmdcop._utils.text import aligned
from mmdcop.cli import flags, rows, skeleton
from mmdcop.multivariate.elliptical.fit import MATRIX, elliptical_of, make_request
from mmdcop.multivariate.elliptical.methods import METHODS
from mmdcop.multivariate.elliptical.result import EllipticalFit

CELL_FORMATS = {
    "line": "d",
    "column": "s",
    "value": ".7g",
    "expected": ".4g",
    "rarity": ".1g",
    "reason": "s",
}
CELLS_SHOWN = 8  # which keeps the report near one screen

EXAMPLES = """\
examples:
  mmdcop elliptical data.csv --plot matrix.png --cells cells.csv
  mmdcop elliptical genes.parquet --penalty auto --missing keep --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_shared(parser, MATRIX)
    add = parser.add_argument
    add("--cells", type=Path, metavar="FILE.csv", help="write every entry that is set aside")
    add("--family", help="gaussian or student; by default it is chosen")
    add("--method", default="reweighted", help=f"{', '.join(METHODS)} (default: reweighted)")
    add("--df", type=float, help="Student's degrees of freedom; by default they are estimated")
    add(
        "--penalty",
        type=flags.word_or_number,
        help="the weight of an L1 penalty on the partial correlations, or auto",
    )


def run(args: argparse.Namespace) -> None:
    request = make_request(args.family, args.method, args.df, args.penalty)
    fit = partial(elliptical_of, method=args.method, request=request)
    skeleton.run(args, MATRIX, fit, EllipticalReport)


class EllipticalReport(skeleton.Report[EllipticalFit]):
    @property
    def model(self) -> EllipticalFit:
        return self.result

    def as_text(self) -> str:
        parts = [
            [self.model.summary(notes=False)],
            self._worst_cells(),
            rows.as_text(self.model, self.columns),
        ]
        return "\n\n".join("\n".join(lines) for lines in parts if lines)

    def details(self) -> dict[str, Any]:
        fit = self.model
        return {
            "family": fit.family,
            "df": fit.df,
            "penalty": fit.penalty,
            "method": fit.method,
            "status": fit.status,
            "bic": fit.bic,
            **rows.as_dict(fit, self.columns),
            "cells": self._cells(),
        }

    def figure(self) -> Any:
        from mmdcop.plots import plot_elliptical

        return plot_elliptical(self.model)

    def write_cells(self, path: Path) -> None:
        with path.open("w", encoding="utf-8", newline="") as file:
            out = csv.DictWriter(file, CELL_FORMATS, extrasaction="ignore", lineterminator="\n")
            out.writeheader()
            for cell in self._cells():
                out.writerow(cell | {"column": rows.as_field(cell["column"])})

    def _cells(self) -> list[dict[str, Any]]:
        return [
            {"line": int(self.columns.lines[cell.position]), **cell._asdict()}
            for cell in self.model.cell_table
        ]

    def _worst_cells(self) -> list[str]:
        cells = self._cells()
        if not cells:
            return []
        worst = sorted(cells, key=lambda cell: cell["rarity"])[:CELLS_SHOWN]
        shown = [[format(cell[key], spec) for key, spec in CELL_FORMATS.items()] for cell in worst]
        lines = aligned([list(CELL_FORMATS), *shown])
        if more := len(cells) - len(worst):
            lines.append(f"and {more} more entries; --cells FILE.csv lists all")
        return lines
