"""`mmdcop fit`: from a file to a checked model."""

import argparse
import warnings
from dataclasses import replace

from mmdcop._utils.notes import FitWarning
from mmdcop._utils.text import listed
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import Selection, candidates_among
from mmdcop.cli import common, rows
from mmdcop.cli.report import Findings
from mmdcop.copulas import FAMILIES
from mmdcop.data.checks import PAIR
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.registry import METHODS, make_estimator, unused_options
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.intervals.subsampling import default_subsample_size
from mmdcop.inference.uncertainty import Uncertainty
from mmdcop.mmd.kernels import PROFILES, TRANSFORMS
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS

MMD_OPTIONS = (
    *("kernel", "transform", "gamma", "exponent"),
    *("solver", "start", "start_range", "points", "cap"),
)
INTERVAL_OPTIONS = ("confidence_level", "subsample_size", "block_length", "contamination")
PAPER_METHODS = ("mmd", "cml", "itau")
MANY_ROWS, TESTED_ROWS, RIVALS_ROWS = 10_000, 3000, 20_000

EXAMPLES = """\
examples:
  mmdcop fit data.csv --plot fit.png
  mmdcop fit data.csv --family clayton
  mmdcop fit prices.csv --columns gold silver --missing drop --json
  mmdcop fit data.csv --family gumbel --transform probit --gamma auto --check
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_arguments(parser, common.MISSING, nargs=2, metavar=("A", "B"))
    common.add_arguments_of_pairs(parser)
    add = parser.add_argument
    add(
        "--family", help=f"the family of copulas, which by default is chosen: {', '.join(FAMILIES)}"
    )
    add(
        "--check",
        action=argparse.BooleanOptionalAction,
        help="test the fit (by default, only without --family)",
    )
    add("--seed", type=int, default=0, help="seeds random starts and resamples (default: 0)")

    add = parser.add_argument_group("the estimator (the first choice is the default)").add_argument
    add("--method", help=f"{', '.join(METHODS)}; without --family, the default is reweighted")
    add("--kernel", help=f"the kernel of MMD: {', '.join(PROFILES)}")
    add("--transform", help=f"the scale on which the kernel sees ranks: {', '.join(TRANSFORMS)}")
    add("--gamma", type=common.word_or_number, help="the bandwidth, or auto (default: the paper's)")
    add("--exponent", type=float, help="the power in the inv_* kernels (default: 1)")
    add("--solver", help=f"how MMD is minimised: {', '.join(SOLVERS)}")
    add(
        "--start",
        type=common.word_or_number,
        help="where descent and sgd start: random, kendall, or a value of tau",
    )
    add(
        "--start-range",
        type=float,
        nargs=2,
        metavar=("LOW", "HIGH"),
        help="the range of tau for a random start",
    )
    add(
        "--cap",
        action="store_true",
        default=None,
        help="make descent and sgd stall at large theta, as the authors' package does",
    )
    add("--points", help=f"the points that sgd draws: {', '.join(POINT_SETS)}")

    add = parser.add_argument_group("the interval").add_argument
    add(
        "--interval",
        metavar="METHOD",
        help=f"the kind of confidence interval: {', '.join(INTERVAL_METHODS)}",
    )
    add(
        "--confidence-level",
        type=float,
        default=0.95,
        metavar="LEVEL",
        help="the coverage to aim for (default: 0.95)",
    )
    add(
        "--n-resamples",
        type=int,
        metavar="N",
        help="resamples (default: 999, or 199 for ties or many rows without --family)",
    )
    add("--subsample-size", type=int, metavar="B", help="rows in a subsample (default: n / ln n)")
    add(
        "--contamination",
        type=float,
        metavar="SHARE",
        help="allow for this share of bad rows anywhere, such as 0.05",
    )
    add(
        "--block-length",
        type=int,
        metavar="L",
        help="rows in a block, for a time series (default: from the data)",
    )


def run(args: argparse.Namespace) -> None:
    _check(args)
    families = candidates_among(args.among)
    with common.reading(args) as columns:
        data = common.data_of(columns, PAIR, args)
        selection = None if args.family else Selection.of(data, families)
        first, *rivals = _estimators(selection.best.copula.name if selection else args.family, args)
        is_fitted = selection and selection.best.estimator == first
        main = selection.best if selection and is_fitted else Fit.of(data, first, args.seed)
        findings = Findings(
            columns, [main], _interval(main, args), args.confidence_level, selection
        )
        findings.notes += unused_options(first, **common.given(args, MMD_OPTIONS))
        _add_rivals_and_test(findings, rivals, args)

    if args.rows:
        rows.write(main, columns, args.rows)
    if args.plot:
        from mmdcop.plots import plot_fit
        from mmdcop.plots.style import save

        save(plot_fit(*findings.fits[: None if first.takes_kernel else 1]), args.plot)
    common.show(findings.as_dict(), findings.as_text(), args)


def _interval(main: Fit, args: argparse.Namespace) -> Uncertainty:
    method, options = args.interval, common.given(args, INTERVAL_OPTIONS)
    is_open = not (method or args.block_length or args.subsample_size or args.family)
    if is_open and main.n > MANY_ROWS and not main.estimator.takes_kernel:
        options["subsample_size"] = size = min(default_subsample_size(main.n), TESTED_ROWS)
        found = main.uncertainty(n_resamples=_resamples(main, args), rng=args.seed, **options)
        note = f"To save time, the interval comes from subsamples of {size} rows; see --interval."
        return replace(found, notes=[*found.notes, note])
    return main.uncertainty(method, n_resamples=_resamples(main, args), rng=args.seed, **options)


def _add_rivals_and_test(
    findings: Findings, rivals: list[Estimator], args: argparse.Namespace
) -> None:
    """With no family named, a large file has these steps done on a random subsample."""
    (main,) = findings.fits
    data = main.data if args.family else main.data.at_most(RIVALS_ROWS)
    findings.fits += [Fit.of(data, estimator, args.seed) for estimator in rivals]
    if rivals and data is not main.data:
        names = listed([estimator.method for estimator in rivals])
        findings.notes.append(f"{names} are fitted to a random subsample of {data.n} rows.")
    if bool(findings.selection) if args.check is None else args.check:
        tested = main
        if not args.family and main.n > MANY_ROWS:
            tested = Fit.of(main.data.uncoded.at_most(TESTED_ROWS), main.estimator, args.seed)
            findings.notes.append(f"The test of fit uses a random subsample of {tested.n} rows.")
        with warnings.catch_warnings(action="ignore", category=FitWarning):  # they become notes
            findings.test = tested.gof(n_resamples=_resamples(main, args), rng=args.seed)


def _resamples(main: Fit, args: argparse.Namespace) -> int:
    is_slow = not args.family and (any(main.data.uncoded.is_tied) or main.n > MANY_ROWS)
    return (199 if is_slow else 999) if args.n_resamples is None else args.n_resamples


def _check(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative: {args.seed}")
    if args.family and args.among:
        raise ValueError("give --family to fit one, or --among to choose among several")
    if args.family:
        _estimators(args.family, args)  # before a large file is read


def _estimators(family: str, args: argparse.Namespace) -> list[Estimator]:
    """The one that is asked for, then the paper's others that apply."""
    options = common.given(args, MMD_OPTIONS)
    method = args.method or ("mmd" if args.family or options else "reweighted")
    main = make_estimator(family, method=method, **options)
    others = [
        make_estimator(family, method=name, **options)
        for name in PAPER_METHODS
        if name != main.method
        and main.family.parameter_count
        and not METHODS[name].obstacle(main.family, main.solver)
    ]
    return [main, *others]
