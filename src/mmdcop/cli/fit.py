"""`mmdcop fit`: from two columns of a file to a checked model."""

import argparse
from dataclasses import asdict
from typing import Any

from mmdcop.bivariate.analysis import INTERVAL_OPTIONS, Analysis, Plan
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import candidates_among
from mmdcop.cli import flags, rows, skeleton
from mmdcop.copulas import FAMILIES
from mmdcop.data.checks import PAIR
from mmdcop.estimators.options import MMD_OPTIONS
from mmdcop.estimators.registry import METHODS
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.mmd.kernels import PROFILES, TRANSFORMS
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS

EXAMPLES = """\
examples:
  mmdcop fit data.csv --plot fit.png
  mmdcop fit data.csv --family clayton
  mmdcop fit prices.csv --columns gold silver --missing drop --json
  mmdcop fit data.csv --family gumbel --transform probit --gamma auto --check
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_shared(parser, PAIR)
    flags.add_those_of_pairs(parser)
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
    _add_estimator(parser)
    _add_interval(parser)


def run(args: argparse.Namespace) -> None:
    if args.seed < 0:
        raise ValueError(f"--seed must not be negative: {args.seed}")
    if args.family and args.among:
        raise ValueError("give --family to fit one, or --among to choose among several")
    plan = Plan(
        family=args.family,
        candidates=args.among and candidates_among(args.among),
        method=args.method,
        mmd_options=flags.given(args, MMD_OPTIONS),
        interval=args.interval,
        confidence_level=args.confidence_level,
        interval_options=flags.given(args, INTERVAL_OPTIONS),
        check=args.check,
        n_resamples=args.n_resamples,
        seed=args.seed,
    )
    skeleton.run(args, PAIR, plan.run, AnalysisReport)


class AnalysisReport(skeleton.Report[Analysis]):
    @property
    def model(self) -> Fit:
        return self.result.fit

    def notes_on_result(self) -> list[str]:
        return self.result.notes

    def as_text(self) -> str:
        set_aside = rows.as_text(self.model, self.columns) if self.model.screened else []
        return "\n".join([self.result.summary(), *set_aside])

    def details(self) -> dict[str, Any]:
        analysis = self.result
        main = analysis.fit
        spread = analysis.uncertainty
        fits = {main.estimator.method: main, **analysis.rivals}
        details: dict[str, Any] = {
            "family": main.copula.name,
            "estimator": main.description,
            "gamma": main.gamma,
            "estimates": {
                method: {"tau": fit.tau, "params": fit.params, "status": fit.status}
                for method, fit in fits.items()
            },
            "interval": {
                "of": main.estimator.method,
                "method": spread.method,
                "confidence_level": analysis.confidence_level,
                "standard_error": spread.standard_error,
                "contamination": spread.contamination,
                **spread.intervals,
            },
        }
        if analysis.selection:
            table = [row._asdict() for row in analysis.selection.table]
            details["selection"] = {"table": table, "leaders": analysis.selection.leaders}
        if analysis.test:
            details["gof"] = asdict(analysis.test)
        if main.estimator.sets_rows_aside:
            details |= rows.as_dict(main, self.columns)
        return details

    def figure(self) -> Any:
        from mmdcop.plots import plot_fit

        rivals = self.result.rivals.values() if self.model.estimator.takes_kernel else ()
        return plot_fit(self.model, *rivals)


def _add_estimator(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the estimator (the first choice is the default)").add_argument
    add("--method", help=f"{', '.join(METHODS)}; without --family, the default is reweighted")
    add("--kernel", help=f"the kernel of MMD: {', '.join(PROFILES)}")
    add("--transform", help=f"the scale on which the kernel sees ranks: {', '.join(TRANSFORMS)}")
    add(
        "--gamma",
        type=flags.word_or_number,
        help="the bandwidth, auto or minimax (default: the paper's)",
    )
    add("--exponent", type=float, help="the power in the inv_* kernels (default: 1)")
    # This was a valid abbreviation before there was --exceed.
    add("--ex", dest="exponent", type=float, help=argparse.SUPPRESS)
    add("--solver", help=f"how MMD is minimised: {', '.join(SOLVERS)}")
    add(
        "--start",
        type=flags.word_or_number,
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


def _add_interval(parser: argparse.ArgumentParser) -> None:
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
        help="resamples (default: 999, or 199 where that many would be slow)",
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
