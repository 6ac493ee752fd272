from typing import NamedTuple

PAPER_FAMILIES = ("gaussian", "clayton", "gumbel", "frank", "marshall_olkin")


class Result(NamedTuple):
    what: str
    value: float
    goal: float | None  # the largest value that meets it
    unit: str
