"""`mmdcop fit`: estimate a copula from a file, by every method that applies."""

import argparse
import json
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop.cli.reader import Columns, read_bounded, read_columns
from mmdcop.copulas import FAMILIES
from mmdcop.estimation.data import TIES, prepare
from mmdcop.estimation.estimator import METHODS, make_estimator, obstacle
from mmdcop.estimation.intervals import INTERVAL_METHODS
from mmdcop.estimation.result import Fit
from mmdcop.extras import require
from mmdcop.kernels import PROFILES, TRANSFORMS
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS

ESTIMATOR_OPTIONS = (
    *("method", "kernel", "transform", "gamma", "exponent"),
    *("solver", "start", "start_range", "points"),
)
INTERVAL_OPTIONS = ("confidence_level", "n_resamples", "subsample_size", "block_length")
PLOT_KINDS = (".png", ".pdf", ".svg")

EXAMPLES = """\
examples:
  mmdcop fit data.csv --family clayton
  mmdcop fit prices.csv --family student --columns gold silver --missing drop
  mmdcop fit data.csv --family gumbel --transform probit --interval bootstrap --json
  mmdcop fit data.csv --family frank --plot fit.png
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file", help="delimited text (.gz too), .xlsx or Parquet; - is standard input"
    )
    parser.add_argument("--family", required=True, help=", ".join(FAMILIES))
    parser.add_argument("--json", action="store_true", help="print the results as JSON")
    parser.add_argument("--plot", type=Path, metavar="FILE", help=f"as {', '.join(PLOT_KINDS)}")
    parser.add_argument("--seed", type=int, default=0, help="of starts and resamples (default: 0)")

    add = parser.add_argument_group("the file (all but --missing are detected)").add_argument
    add("--columns", nargs=2, metavar=("A", "B"), help="by name, or by number from 1")
    add("--missing", choices=("raise", "drop"), default="raise", help="stop at such rows, or drop")
    add("--sheet", help="of a workbook: by name, or by number from 1")
    add("--separator", type=_separator, help="one character, or: tab, space")
    add("--decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")
    add("--encoding", help="such as utf-8 or cp1251")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a row names the columns")

    add = parser.add_argument_group("the estimator (the first choice is the default)").add_argument
    add("--method", help=f"the one that gets the interval: {', '.join(METHODS)}")
    add(
        "--ties", default="auto", help=f"as intervals of ranks, or average ranks: {', '.join(TIES)}"
    )
    add("--kernel", help=", ".join(PROFILES))
    add("--transform", help=", ".join(TRANSFORMS))
    add("--gamma", type=float, help="the bandwidth (default: the paper's, for the family)")
    add("--exponent", type=float, help="of the inv_* kernels (default: 1)")
    add("--solver", help=", ".join(SOLVERS))
    add("--start", type=_start, help="of descent and sgd: random, kendall, or a value of tau")
    add("--start-range", type=float, nargs=2, metavar=("LOW", "HIGH"), help="of a random start")
    add("--points", help=f"of sgd: {', '.join(POINT_SETS)}")

    add = parser.add_argument_group("the interval").add_argument
    add("--interval", metavar="METHOD", help=", ".join(INTERVAL_METHODS))
    add("--confidence-level", type=float, default=0.95, metavar="LEVEL", help="default: 0.95")
    add("--n-resamples", type=int, metavar="N", help="default: 999")
    add("--subsample-size", type=int, metavar="B", help="default: n / ln n")
    add("--block-length", type=int, metavar="L", help="default: from the data")


def run(args: argparse.Namespace) -> None:
    if args.plot and args.plot.suffix.lower() not in PLOT_KINDS:
        raise ValueError(f"--plot needs a name that ends in {', '.join(PLOT_KINDS)}: {args.plot}")
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative: {args.seed}")
    main = make_estimator(args.family, **_given(args, ESTIMATOR_OPTIONS))
    others = [
        replace(main, method=method)
        for method, definition in METHODS.items()
        if definition.is_in_the_paper
        and method != main.method
        and not obstacle(main.family, method, main.solver)
    ]
    columns = _read(args)
    data = prepare(columns.values, args.missing, columns.names, args.ties)
    fits = [Fit.of(data, estimator, args.seed) for estimator in (main, *others)]
    report = _report(fits, columns, args)
    if args.plot:
        _plot(fits, args.plot)
    print(json.dumps(report, indent=2) if args.json else _as_text(report))
    for note in report["notes"]:
        print(f"note: {note}", file=sys.stderr)


def _read(args: argparse.Namespace) -> Columns:
    with sys.stdin.buffer if args.file == "-" else Path(args.file).open("rb") as file:
        content = read_bounded(file)
    try:
        hints = _given(args, ("sheet", "encoding", "separator", "decimal", "header"))
        columns = read_columns(content, args.columns, **hints)
    except ValueError as error:
        raise ValueError(f"{args.file}: {error}") from None
    gaps = np.flatnonzero(~np.isfinite(columns.values).all(axis=1))
    if len(gaps) and args.missing == "raise":
        raise ValueError(
            f"{args.file}: {len(gaps)} of {len(columns.lines)} rows hold a missing or infinite "
            f"value, the first on line {columns.lines[gaps[0]]}; --missing drop leaves them out"
        )
    return columns


def _report(fits: list[Fit], columns: Columns, args: argparse.Namespace) -> dict[str, Any]:
    main = fits[0]
    spread = main.uncertainty(args.interval, rng=args.seed, **_given(args, INTERVAL_OPTIONS))
    notes = []
    if columns.skipped:
        notes.append(f"Skipped {columns.skipped} line(s) of text around the table.")
    if main.dropped:
        notes.append(f"Left out {main.dropped} of {len(columns.lines)} rows for missing values.")
    biased = [fit.estimator.definition.note_on_ties for fit in fits if fit.data.tied]
    estimates: dict[str, dict[str, Any]] = {
        fit.estimator.method: {
            "tau": _finite(fit.tau),
            "params": {name: _finite(value) for name, value in fit.params.items()},
            "status": fit.status,
        }
        for fit in fits
    }
    return {
        "family": main.estimator.family.name,
        "columns": columns.names,
        "n": main.n,
        "dropped": main.dropped,
        "estimator": main.estimator.describe(),
        "estimates": estimates,
        "interval": {
            "of": main.estimator.method,
            "method": spread.method,
            "confidence_level": args.confidence_level,
            "standard_error": spread.standard_error,
            **spread.intervals,
        },
        "notes": list(dict.fromkeys(filter(None, notes + main.notes + spread.notes + biased))),
    }


def _as_text(report: dict[str, Any]) -> str:
    interval, estimates = report["interval"], report["estimates"]
    names = ["tau", *estimates[interval["of"]]["params"]]
    rows = [["", *names, "status"]]
    for method, estimate in estimates.items():
        values = [estimate["tau"], *estimate["params"].values()]
        rows.append(
            [method, *("-" if x is None else f"{x:.4f}" for x in values), estimate["status"]]
        )
        if method == interval["of"]:
            ends = ("{:.4f} to {:.4f}".format(*interval[name]) for name in names)
            rows.append([f"  {100 * interval['confidence_level']:g} %", *ends, interval["method"]])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    title = "{} copula of {} and {}".format(FAMILIES[report["family"]].label, *report["columns"])
    lines = ["   ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
    return "\n".join([f"{title}, n = {report['n']}", report["estimator"], "", *lines])


def _plot(fits: list[Fit], path: Path) -> None:
    require("matplotlib", "plot")
    from mmdcop.plots import plot_fit
    from mmdcop.plots.style import save

    save(plot_fit(*fits), path)


def _given(args: argparse.Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    """The rest keep the library's defaults."""
    return {name: getattr(args, name) for name in names if getattr(args, name) is not None}


def _finite(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _start(text: str) -> str | float:
    try:
        return float(text)
    except ValueError:
        return text


def _separator(text: str) -> str:
    separator = {"tab": "\t", r"\t": "\t", "space": " "}.get(text, text)
    if len(separator) != 1 or separator in '"\r\n':
        raise argparse.ArgumentTypeError(f"{text!r} is not one character, tab or space")
    return separator
