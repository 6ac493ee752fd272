"""A known table, written in random layouts, is read exactly or refused. It is never misread."""

import numpy as np
import pytest

from mmdcop.files.hints import Hints
from mmdcop.files.reader import read_columns
from mmdcop.multivariate.elliptical.fit import MATRIX

PREAMBLE = [
    "Monthly report",
    "Prices, by day",
    "Station 1042 at 51.47 N, 0.45 W",
    "Exported on 2024-03-01 10:30",
    "Elevation{s}25",
    "Contact{s}The data office",
    "# Values of -99 are missing",
    "# a b c",
    '# He said "no',
    "",
]
FOOTNOTES = ["Source: a survey", "Revised in 2021 by the office", "# End", "", "(c) An agency"]
FAULTS = ["short row", "long row", "word", "second table", "total"]


def random_file(rng, fault=None):
    """Its content, and the names, values and lines of its table."""

    def pick(options):
        return options[rng.integers(len(options))]

    def chance(p):
        return rng.random() < p

    separator = pick([",", ", ", ";", "\t", "|", " ", "   "])
    mark = "," if "," not in separator and chance(0.3) else "."
    n, d = pick([8, 8, 30, 30, 30, 200, 200, 2300]), int(rng.integers(2, 6))
    values = np.round(rng.normal(size=(n, d)) * 10.0 ** rng.integers(0, 4, d), pick([1, 2, 4]))
    values[rng.random((n, d)) < pick([0, 0, 0.02])] = np.nan
    gap = pick(["NA", "MM", "---"] + ([] if separator.strip(" ") == "" else [""]))
    values[np.isnan(values).all(axis=1), 0] = 1.5
    label = pick([None, "2020-01-{day:02}", "site{k}", '"No. {k}, east"'])
    names = ["wind", "rain", "PM10", "flow_2", "heat"][:d]
    has_header = chance(0.85)

    def joined(first, fields):
        return separator.join([first, *fields] if label else fields)

    def written(k, row):
        fields = [gap if np.isnan(x) else str(x).replace(".", mark) for x in row]
        return joined(label and label.format(k=k, day=k % 28 + 1), fields)

    lines = [pick(PREAMBLE).format(s=separator) for _ in range(pick([0, 0, 1, 4]))]
    header = pick(["", "", "#", "# "]) + joined("where", names)
    if has_header:
        lines.append(header)
        if chance(0.3):
            units = joined("-", [pick(["m/s", "mm", "degC", "8s"]) for _ in names])
            lines.append(header[: header.startswith("#")] + units)
    numbers, breaks, has_remarks = [], pick([0, 0, 0.01]), chance(0.2)
    spoilt = rng.integers(1, n - 1)
    for k, row in enumerate(values):
        if chance(breaks):
            lines.append(pick(["", "# a pause of 2 days"]))
        line = written(k, row)
        if has_remarks and k == n - 1 and np.isfinite(row).all():
            line += f"{separator}Provisional"
        if k == spoilt and fault == "short row":
            line = line.rpartition(separator)[0]
            row[-1] = np.nan  # as it is read, unless spaces separate
        if k == spoilt and fault == "long row":
            line += f"{separator}7"
        if k == spoilt and fault == "word":
            lines.append(joined("here", [f"bad{j}" for j in range(d)]))
        lines.append(line)
        numbers.append(len(lines))
    if fault == "second table":
        lines += ["", "By year", header, *(written(k, values[k]) for k in range(6))]
    if fault == "total":
        lines.append(joined("Total", [f"{x:.4f}".replace(".", mark) for x in np.nansum(values, 0)]))
    lines += [pick(FOOTNOTES) for _ in range(pick([0, 0, 2]))]

    text = pick(["\n", "\r\n"]).join(lines) + pick(["", "\n"])
    wanted = names if has_header else [str(k + 1 + bool(label)) for k in range(d)]
    return text.encode(pick(["utf-8", "utf-8-sig", "utf-16"])), wanted, values, numbers


def outcome(seed, fault):
    content, wanted, values, lines = random_file(np.random.default_rng(seed), fault)
    try:
        found = read_columns(content, wanted, MATRIX, Hints(missing_words=["MM", "---"]))
    except ValueError as error:
        return "refused" if "--" in str(error) else f"refused with no flag: {error}"
    is_exact = np.array_equal(found.values, values, equal_nan=True)
    return "exact" if is_exact and found.lines.tolist() == lines else "misread"


@pytest.mark.parametrize("fault", [None, *FAULTS])
def test_random_layouts(fault):
    outcomes = {seed: outcome(seed, fault) for seed in range(60 if fault else 300)}
    assert {seed: what for seed, what in outcomes.items() if what not in ("exact", "refused")} == {}
    if fault is None:  # since a reader that refuses everything never misreads
        assert list(outcomes.values()).count("exact") > 0.9 * len(outcomes)
