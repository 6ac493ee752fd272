"""The paper's Figures 5 and 6, in which the kinds of interval stand side by side at each n."""

from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures.kinds.curves import Curves


class SideBySide(Curves):
    is_along_x = False


class Lengths(SideBySide):
    """The lengths of the single intervals as boxes. The tables have their means."""

    def has_boxes(self, shown: Shown) -> bool:
        return True

    def name_of_axis(self, shown: Shown) -> str:
        return "Length of the interval"
