"""The distribution of each column, which turns points of the unit cube into data."""

import re
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, TypeAlias

import numpy as np
import scipy

from mmdcop._utils.types import Array
from mmdcop.copulas.family import inside
from mmdcop.study.fields import Checked, as_list, number
from mmdcop.study.user_code.blocks import function_among_names
from mmdcop.study.user_code.function import UserFunction, until_one_succeeds

USUAL_SHAPES = {"lognorm": (1.0,)}  # of the standard member, where SciPy asks for one all the same


@dataclass(frozen=True)
class Margin:
    """A distribution of SciPy's, or a quantile function of the user's."""

    name: str
    shapes: tuple[float, ...] = ()
    named: tuple[tuple[str, float], ...] = ()
    function: UserFunction | None = None

    def quantiles(self, u: Array, seed: int) -> Array:
        if self.function:
            rng = np.random.default_rng(seed)
            read = partial(_read, u.shape)
            return self.function.call(inside(u), rng=rng, read=read, part="margin")
        return getattr(scipy.stats, self.name).ppf(inside(u), *self.shapes, **dict(self.named))

    def __str__(self) -> str:
        values = [f"{x:g}" for x in self.shapes] + [f"{key}={x:g}" for key, x in self.named]
        return f"{self.name}({', '.join(values)})" if values else self.name


def _margins(given: Any) -> tuple[Margin, ...]:
    margins = tuple(dict.fromkeys(map(_margin, as_list(given))))
    if len({*map(str, margins)}) < len(margins):
        raise ValueError("two of these margins have one name; rename one")
    return margins


def _read(shape: tuple[int, ...], answer: Any) -> Array:
    values = np.array(answer, dtype=float)
    if values.shape != shape:
        raise ValueError(f"it must return a quantile for each level, not shape {values.shape}")
    return values


def _margin(given: Any) -> Margin:
    """Read `norm`, `t(3)`, {t: 3}, {beta: [2, 5]}, {t: {df: 3}} or a function of the user's."""
    if function := function_among_names(given):
        return Margin(function.name, function=function)
    if isinstance(given, dict) and len(given) == 1:
        ((name, shapes),) = given.items()
        if isinstance(shapes, dict):
            return Margin(name, (), tuple((key, number(x)) for key, x in shapes.items()))
        return Margin(name, tuple(map(number, as_list(shapes))))
    if not (isinstance(given, str) and (found := re.fullmatch(r"(\w+) *(?:\((.*)\))?", given))):
        raise ValueError(f"expected a name such as lognorm, or {{t: 3}}, not {given!r:.60}")
    name = found[1].lower()
    shapes = found[2]
    return Margin(
        name, tuple(map(number, shapes.split(","))) if shapes else USUAL_SHAPES.get(name, ())
    )


def check_margin(margin: Margin) -> None:
    """Raise a ValueError unless it gives finite quantiles that rise with the level."""
    shapes = None
    if not margin.function:
        law = getattr(scipy.stats, margin.name, None)
        if not isinstance(law, scipy.stats.rv_continuous | scipy.stats.rv_discrete):
            raise ValueError(f"scipy.stats has no distribution {margin.name!r}")
        shapes = law.shapes
    advice = f"; its shapes are {shapes}, as in {{{margin.name}: [{shapes}]}}" if shapes else ""
    levels = np.linspace(0.01, 0.99, 10).reshape(5, 2)
    try:
        values = until_one_succeeds(partial(margin.quantiles, levels))
    except (TypeError, ValueError) as error:
        raise ValueError(f"{margin} has no quantiles{advice or f': {error}'}") from None
    if not np.isfinite(values).all():
        raise ValueError(f"{margin} does not give a finite quantile for each level{advice}")
    if (np.diff(values.ravel()) < 0).any() or np.ptp(values) == 0:
        raise ValueError(f"the quantiles of {margin} must rise with the level")


Margins: TypeAlias = Annotated[Any, Checked(_margins, {"type": ["string", "object", "array"]})]
