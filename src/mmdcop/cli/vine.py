"""`mmdcop vine`: a robust vine copula for all the columns of a file."""

import argparse
from functools import partial
from typing import Any

from mmdcop._utils.extras import require
from mmdcop.cli import flags, rows, skeleton
from mmdcop.multivariate.vines.fit import VINE, VINE_METHODS, vine_of
from mmdcop.multivariate.vines.result import VineFit

EXAMPLES = """\
examples:
  mmdcop vine data.csv --plot pairs.png
  mmdcop vine returns.xlsx --columns gold silver oil --truncation 1 --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    flags.add_shared(parser, VINE)
    flags.add_those_of_pairs(parser)
    add = parser.add_argument
    add("--method", default=VINE_METHODS[0], help="reweighted, which sets rows aside, or mmd")
    add("--truncation", type=int, metavar="TREES", help="fit only so many trees (default: all)")


def run(args: argparse.Namespace) -> None:
    require("pyvinecopulib", "vines")
    fit = partial(
        vine_of, method=args.method, structure=None, families=args.among, truncation=args.truncation
    )
    skeleton.run(args, VINE, fit, VineReport)


class VineReport(skeleton.Report[VineFit]):
    @property
    def model(self) -> VineFit:
        return self.result

    def as_text(self) -> str:
        return "\n".join([self.model.summary(notes=False), *rows.as_text(self.model, self.columns)])

    def details(self) -> dict[str, Any]:
        vine = self.model
        return {"method": vine.method, "status": vine.status, **rows.as_dict(vine, self.columns)}

    def figure(self) -> Any:
        from mmdcop.plots import plot_vine

        return plot_vine(self.model)
