"""The keys that say what a scenario or an estimator is called in figures."""

from typing import Self

from pydantic import model_validator

from mmdcop.study.fields import Block, Text


def check_mathematics(text: str | None) -> None:
    from matplotlib.mathtext import MathTextParser  # slow to import

    if (text or "").count("$") % 2:
        raise ValueError(f"with math: true, dollar signs come in pairs; {text!r} has one left over")
    try:
        MathTextParser("path").parse(text or "")
    except ValueError as error:
        why = str(error).strip().splitlines()[-1]
        raise ValueError(f"the mathematics in {text!r} cannot be drawn: {why}") from None


class Labelled(Block):
    label: Text | None = None
    description: Text | None = None
    math: bool = False

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.math:
            check_mathematics(self.label)
        return self
