"""`mmdcop elliptical`: a Gaussian or Student copula for all the columns of a file."""

import argparse
import csv
import json
from pathlib import Path
from typing import Any

from mmdcop._utils.text import aligned
from mmdcop.cli import common, rows
from mmdcop.multivariate.elliptical.fit import MATRIX, elliptical_of, make_request
from mmdcop.multivariate.elliptical.methods import METHODS

CELL_KEYS = ("line", "column", "value", "expected", "rarity", "reason")
CELLS_SHOWN = 8

EXAMPLES = """\
examples:
  mmdcop elliptical data.csv --plot matrix.png --cells cells.csv
  mmdcop elliptical genes.parquet --penalty auto --missing keep --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    missing = common.MISSING | {"keep": "use the other cells of its row"}
    common.add_arguments(parser, missing, nargs="+", metavar="NAME")
    add = parser.add_argument
    add("--cells", type=Path, metavar="FILE.csv", help="write every cell that is set aside")
    add("--family", help="gaussian or student; by default it is chosen")
    add("--method", default="reweighted", help=f"{', '.join(METHODS)} (default: reweighted)")
    add("--df", type=float, help="Student's degrees of freedom; by default they are estimated")
    add(
        "--penalty",
        type=common.word_or_number,
        help="the weight of an L1 penalty on the partial correlations, or auto",
    )


def run(args: argparse.Namespace) -> None:
    request = make_request(args.family, args.method, args.df, args.penalty)
    with common.reading(args, many=True) as columns:
        fit = elliptical_of(common.data_of(columns, MATRIX, args), args.method, request)
    cells = [{"line": int(columns.lines[c.position]), **c._asdict()} for c in fit.cell_table]
    about = ("family", "df", "penalty", "columns", "n", "dropped", "method", "status", "bic")
    report = {name: getattr(fit, name) for name in about} | {
        "model": json.loads(fit.to_json()),
        **rows.as_dict(fit, columns),
        "cells": cells,
        "corners": [row._asdict() for row in fit.corners],
        "notes": common.notes_on(columns, fit.data) + fit.notes,
    }
    if args.rows:
        rows.write(fit, columns, args.rows)
    if args.cells:
        _write(cells, args.cells)
    if args.plot:
        from mmdcop.plots import plot_elliptical
        from mmdcop.plots.style import save

        save(plot_elliptical(fit), args.plot)
    parts = [fit.summary(notes=False)], _as_text(cells), rows.as_text(fit, columns)
    common.show(report, "\n\n".join("\n".join(part) for part in parts if part), args)


def _as_text(cells: list[dict[str, Any]]) -> list[str]:
    formats = "{line}", "{column}", "{value:.7g}", "{expected:.4g}", "{rarity:.1g}", "{reason}"
    worst = sorted(cells, key=lambda cell: cell["rarity"])[:CELLS_SHOWN]
    lines = aligned([CELL_KEYS, *([each.format(**cell) for each in formats] for cell in worst)])
    if more := len(cells) - len(worst):
        lines.append(f"and {more} more cells; --cells FILE.csv lists all")
    return lines if cells else []


def _write(cells: list[dict[str, Any]], path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        out = csv.DictWriter(file, CELL_KEYS, extrasaction="ignore", lineterminator="\n")
        out.writeheader()
        out.writerows(cell | {"column": rows.as_field(cell["column"])} for cell in cells)
