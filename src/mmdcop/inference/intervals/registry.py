"""The kinds of interval, by name."""

from mmdcop.inference.intervals.block import BlockBootstrap
from mmdcop.inference.intervals.bootstrap import Bootstrap
from mmdcop.inference.intervals.influence import Influence
from mmdcop.inference.intervals.inversion import Inversion
from mmdcop.inference.intervals.method import IntervalMethod
from mmdcop.inference.intervals.multiplier import Multiplier
from mmdcop.inference.intervals.parametric import Parametric
from mmdcop.inference.intervals.sandwich import Sandwich
from mmdcop.inference.intervals.subsampling import Published, Subsampling

INTERVAL_METHODS: dict[str, type[IntervalMethod]] = {
    "sandwich": Sandwich,
    "bootstrap": Bootstrap,
    "subsampling": Subsampling,
    "multiplier": Multiplier,
    "parametric": Parametric,
    "published": Published,
    "inversion": Inversion,
    "influence": Influence,
    "block": BlockBootstrap,
}
