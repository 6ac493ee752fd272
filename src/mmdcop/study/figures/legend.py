"""The legend of a figure, which has an entry for each line and each mark that is drawn."""

import math
from typing import Any

from matplotlib.figure import Figure

from mmdcop.study.figures.panels import wrapped


class Legend:
    """The entries so far. Those of lines come before those of marks."""

    def __init__(self) -> None:
        self._lines: dict[Any, tuple[Any, str]] = {}
        self._marks: dict[str, Any] = {}

    def add_line(self, number: int, handle: Any, text: str) -> None:
        if text:
            self._lines[number] = handle, text

    def add_mark(self, handle: Any, text: str) -> None:
        self._marks.setdefault(text, handle)

    def put_below(self, figure: Figure) -> None:
        """Set the entries in as many columns as fit, and make the figure taller by their height."""
        entries = [self._lines[number] for number in sorted(self._lines)]
        entries += [(handle, text) for text, handle in self._marks.items()]
        if not entries:
            return
        handles = [handle for handle, _ in entries]
        texts = [wrapped(text, figure.get_figwidth() - 0.9) for _, text in entries]
        for rows in range(math.ceil(len(entries) / 6), len(entries) + 1):
            columns = math.ceil(len(entries) / rows)
            legend = figure.legend(handles, texts, loc="outside lower center", ncols=columns)
            box = legend.get_window_extent()
            if box.width / figure.dpi <= figure.get_figwidth() - 0.1 or columns == 1:
                break
            legend.remove()
        figure.set_figheight(figure.get_figheight() + box.height / figure.dpi)
