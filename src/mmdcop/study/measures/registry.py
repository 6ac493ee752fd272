"""The measures that a table has wherever they apply, beside the errors of the estimate."""

from mmdcop.study.measures.divergence import Divergence
from mmdcop.study.measures.measure import Measure
from mmdcop.study.measures.minima import SeveralMinima
from mmdcop.study.measures.rejection import Rejection
from mmdcop.study.measures.right_family import RightFamily
from mmdcop.study.measures.set_aside import FalseAlarms, Found

OUTCOMES: list[type[Measure]] = [
    Rejection,
    RightFamily,
    Divergence,
    Found,
    FalseAlarms,
    SeveralMinima,
]
