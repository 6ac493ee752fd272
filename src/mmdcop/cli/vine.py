"""`mmdcop vine`: a robust vine copula for all the columns of a file."""

import argparse
import json

from mmdcop._utils.extras import require
from mmdcop.cli import common, rows
from mmdcop.multivariate.vines.fit import VINE, VINE_METHODS, vine_of

EXAMPLES = """\
examples:
  mmdcop vine data.csv --plot pairs.png
  mmdcop vine returns.xlsx --columns gold silver oil --truncation 1 --json
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_arguments(parser, common.MISSING, nargs="+", metavar="NAME")
    common.add_arguments_of_pairs(parser)
    add = parser.add_argument
    add("--method", default=VINE_METHODS[0], help="reweighted, which sets rows aside, or mmd")
    add("--truncation", type=int, metavar="TREES", help="fit only so many trees (default: all)")


def run(args: argparse.Namespace) -> None:
    require("pyvinecopulib", "vines")
    with common.reading(args, many=True) as columns:
        data = common.data_of(columns, VINE, args)
        vine = vine_of(data, args.method, None, args.among, args.truncation)
    report = {
        "columns": vine.columns,
        "n": vine.n,
        "dropped": vine.dropped,
        "method": vine.method,
        "status": vine.status,
        "model": json.loads(vine.to_json()),
        **rows.as_dict(vine, columns),
        "corners": [row._asdict() for row in vine.corners],
        "notes": common.notes_on(columns, vine.data) + vine.notes,
    }
    if args.rows:
        rows.write(vine, columns, args.rows)
    if args.plot:
        from mmdcop.plots import plot_vine
        from mmdcop.plots.style import save

        save(plot_vine(vine), args.plot)
    text = "\n".join([vine.summary(notes=False), *rows.as_text(vine, columns)])
    common.show(report, text, args)
