"""Set our times and our MSEs beside those of the paper and of its authors' package."""

import pandas as pd

from mmdcop.study import settings
from mmdcop.study.analysis import reference
from mmdcop.study.config import paper
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.captions import every, number
from mmdcop.study.figures.exhibit import Compact, Entry, Heading, Row
from mmdcop.study.figures.looks import label_of
from mmdcop.study.page.overview import Comparison
from mmdcop.study.page.words import spelt

BY_CHANCE = 0.0455  # the share of normal scores beyond 2
SOLVERS = {"sgd": "MMD, sgd", "descent": "MMD, descent (ours)", "exact": "MMD, exact (ours)"}


def times(config: Config, measured: pd.DataFrame, files: dict[str, str]) -> Comparison:
    assert config.timing

    def milliseconds(row: dict[str, float], kind: str) -> Entry:
        mean, spread = (1000 * row[f"{kind}_{each}_s"] for each in ("mean", "sd"))
        return Entry(number(mean), f"({number(spread, 2)})") if mean > 0 else Entry()

    rows = []
    for row in measured.to_dict("records"):
        published = (
            Entry() if row["solver"] in ("descent", "exact") else milliseconds(row, "published")
        )
        keys = [settings.FAMILY.names[row["family"]], SOLVERS.get(row["solver"], "CML")]
        rows.append(Row(keys, [milliseconds(row, "lone"), milliseconds(row, "batch"), published]))
    caption = (
        "Mean milliseconds of processor time for one fit, with the standard deviation in "
        f"brackets, on clean samples with n = {config.timing.n} and τ = {config.timing.tau:g}. "
        "The solvers descent and exact, and the fits in a batch, are our additions to the "
        "paper's Table 1."
    )
    text = (
        "A lone fit must first tabulate the criterion, and a fit in a batch finds that done. The "
        "solver sgd is the paper's algorithm. The published times are for it and for CML, at n = "
        "1000, in R on a 2.4 GHz i7-3630. So a ratio to them mixes the machine, the language and "
        "the method."
    )
    columns = [*map(Heading, ("Lone", "In a batch", "Published"))]
    table = Compact(caption, ["Family", "Method"], columns, rows)
    return Comparison("times", "The time of a fit", [text], table, files)


def with_authors_package(config: Config, both: pd.DataFrame, files: dict[str, str]) -> Comparison:
    def mse(row: dict[str, float], whose: str) -> Entry:
        return Entry(f"{1000 * row[f'{whose}mse']:.3f}", f"({1000 * row[f'{whose}mse_se']:.3f})")

    rows = [
        Row(
            [
                settings.FAMILY.names[row["family"]],
                f"{row['epsilon']:g}",
                label_of(row["estimator"], config.estimators[row["estimator"]]),
            ],
            [
                mse(row, ""),
                mse(row, "their_"),
                Entry(f"{row['their_replications']:,}"),
                Entry(f"{row['z']:z.1f}".replace("-", "−")),
            ],
        )
        for row in both.to_dict("records")
    ]
    caption = (
        "MSE of τ × 1,000, with its Monte Carlo standard error in brackets, at τ = 0.5 and n = "
        "1000, with top-left outliers, the paper's γ and a random start. The score z is our MSE "
        "less theirs, divided by the standard error of that difference. This comparison is our "
        "addition to the paper's study."
    )
    columns = [*map(Heading, ("Ours", "Theirs", "Their replicates", "z"))]
    table = Compact(caption, ["Family", "ε", "Estimator"], columns, rows)
    title = "Our results beside those of the authors' package"
    return Comparison("reference", title, [_agreement(both), reference.ORIGIN], table, files)


def _agreement(both: pd.DataFrame) -> str:
    sizes = both["z"].abs()
    apart = int((sizes > 2).sum())
    of_mmd = both[both["estimator"].isin(paper.MMD)]
    names = {key: settings.FAMILY.names[key] for key in both["family"].unique()}
    having = [name for key, name in names.items() if key in {*of_mmd["family"]}]
    lacking = [name for name in names.values() if name not in having]
    covered = f"Only {spelt(len(of_mmd))} of those cells are of MMD"
    covered += f", for {every(having)}" if having else ""
    covered += f", and none for {' or '.join(lacking)}" if lacking else ""
    return (
        f"Of {len(both)} cells, {spelt(apart) if apart else 'none'} differ{'s' * (apart < 2)} by "
        "more than two standard errors, where chance alone gives about "
        f"{BY_CHANCE * len(both):.1f}. The largest |z| is {sizes.max():.1f}. {covered}; the "
        "others are of the classical estimators. Our MMD is by descent, which lacks the noise of "
        "their stochastic gradient."
    )
