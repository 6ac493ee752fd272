"""The scales and the ticks of a block of panels."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from mmdcop.study.analysis import rows as r
from mmdcop.study.analysis.view import Shown
from mmdcop.study.figures.captions import count_of
from mmdcop.study.figures.panels import Block, characters, wrapped
from mmdcop.study.settings import Scale, Setting

LARGEST = 1e100  # value that an axis can hold
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")

Limits = tuple[float | None, float | None] | None


def is_logarithmic(shown: Shown, scale: str | None, limits: Limits = None) -> bool:
    """Say whether a measure gets a log scale. By default, it does only if that hides no value."""
    values = shown.rows[r.VALUE]
    is_positive = values[values.abs() < LARGEST] > 0
    if scale:
        return scale == "log" and bool(is_positive.any())
    how = shown.quantity.comparison
    has_room = all(end is None or end > 0 for end in limits or ())
    is_size = shown.measure.scale is Scale.LOG and (how is None or how.is_ratio)
    return is_size and has_room and bool(len(is_positive) and is_positive.all())


def drawable(shown: Shown, is_log: bool) -> pd.DataFrame:
    """Blank the numbers that an axis cannot hold. On a log scale, errors become factors."""
    rows = shown.to_lay_out
    value = rows[r.VALUE].where(
        (rows[r.VALUE].abs() < LARGEST) & ((rows[r.VALUE] > 0) | (not is_log))
    )
    low, high = rows[r.LOW], rows[r.HIGH]
    if is_log and not (shown.has_wilson_intervals or shown.is_boxes):
        factor = np.exp((2 * rows[r.ERROR] / value).clip(upper=20))
        low, high = value / factor, value * factor
    is_known = value.notna() & (low.abs() < LARGEST) & (high.abs() < LARGEST)
    return rows.assign(**{r.VALUE: value, r.LOW: low.where(is_known), r.HIGH: high.where(is_known)})


def undrawn(shown: Shown, is_log: bool, name: str) -> Iterator[str]:
    """Say which cells have no point, apart from those in which every fit failed."""
    rows = shown.rows
    values = rows[r.VALUE]
    reasons = {
        f"with no {name}": values.isna() & (rows[r.FAILURES] < rows[r.REPLICATIONS]),
        f"whose {name} is infinite": np.isinf(values),
        f"whose {name} is too large for an axis": np.isfinite(values) & (values.abs() >= LARGEST),
        f"whose {name} is 0 or less, which a log scale cannot show": (values <= 0) & is_log,
    }
    for reason, is_so in reasons.items():
        if is_so.any():
            yield f"Not drawn: {count_of(is_so.sum(), 'cell')} {reason}."


def numeric_x(
    block: Block, setting: Setting, values: pd.Series, scale: str | None, limits: Limits = None
) -> str:
    """Scale the x axis for a setting, and give the unit to add to its name."""
    shared = block.axes[0]
    distinct = np.sort(values.dropna().unique())
    has_room = distinct[0] > 0 and all(end is None or end > 0 for end in limits or ())
    most = max(2, characters(block.width) // 6)
    is_log = scale == "log" or (scale is None and setting.scale is Scale.LOG and has_room)
    shared.set_xscale("log" if is_log else "linear")
    if len(distinct) > 1 and limits is None:  # even where no value is drawn
        shared.update_datalim([(distinct[0], 0), (distinct[-1], 0)], updatey=False)
        shared.autoscale_view(scaley=False)
    if limits:
        shared.set_xlim(*limits)
    is_percent = setting.scale is Scale.PERCENT
    if is_log:
        log_ticks(shared.xaxis, most + 1)
    else:
        steps = [1, 2, 5, 10]
        shared.xaxis.set_major_locator(
            ticker.MaxNLocator(most + is_percent, steps=steps, integer=setting.holds is int)
        )
    if len(distinct) == 1 or (
        (is_log or setting.holds is int) and _are_apart(shared, distinct, most)
    ):
        shared.set_xticks(distinct)
    if is_percent:
        shared.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}")
    return " (%)" if is_percent else ""


def categorical_x(block: Block, names: Sequence[str]) -> None:
    """Name the places along the x axis, on a slant if they do not fit side by side."""
    room = block.width / len(names)
    longest = max((len(word) for name in names for word in name.split()), default=0)
    is_level = longest + 1 <= room * characters(1) and max(map(len, names)) <= 3 * characters(room)
    for ax in block.axes:
        if is_level:
            ax.set_xticks(range(len(names)), [wrapped(name, room) for name in names])
        else:
            texts = [wrapped(name, 2 if room > 0.5 else 4) for name in names]
            angle = 35 if room > 0.3 else 60 if room > 0.18 else 90
            ax.set_xticks(
                range(len(names)), texts, rotation=angle, ha="right", rotation_mode="anchor"
            )
        ax.set_xlim(-0.5, len(names) - 0.5)
        ax.grid(False, axis="x")
    if not is_level:
        figure = block.axes[0].get_figure(root=True)
        assert figure
        figure.set_figheight(
            figure.get_figheight() + min(max(map(len, names)), 30) / characters(1.8)
        )


def scale_measure(
    axes: Sequence[Axes], side: str, shown: Shown, is_log: bool, limits: Limits, most: int = 7
) -> None:
    """Scale the `side` "x" or "y" of some panels for a measure, with at most so many ticks."""
    is_share = (
        shown.measure.scale in (Scale.SHARE, Scale.YES_OR_NO) and not shown.quantity.comparison
    )
    for ax in axes if is_log else ():
        if getattr(ax.dataLim, f"{side}1") > 0 or limits:
            getattr(ax, f"set_{side}scale")("log")
    for ax in axes:
        axis, set_limits = getattr(ax, f"{side}axis"), getattr(ax, f"set_{side}lim")
        low, high = getattr(ax, f"get_{side}lim")()
        if axis.get_scale() == "log":
            room = max(1, 1.5 * low / high) ** 0.5  # so that noise does not look like a trend
            set_limits(low / room, high * room)
        elif is_share and low < 1 and high > 0:
            margin = 0.05 * (min(high, 1) - max(low, 0))
            set_limits(max(low, -margin), min(high, 1 + margin))
        if limits:
            set_limits(limits)
        if axis.get_scale() == "log":
            log_ticks(axis, most)
        else:
            axis.set_major_locator(ticker.MaxNLocator(most - 1, steps=[1, 2, 2.5, 5, 10]))
            axis.set_major_formatter(ticker.ScalarFormatter(useOffset=False))


def log_ticks(axis: Axis, most: int) -> None:
    """Put as many round ticks on a log axis as fit, all at the full size of text."""
    low, high = sorted(axis.get_view_interval())
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high) + 1)
    fine = ticker.MaxNLocator(most - 1, steps=[1, 2, 5, 10]).tick_values(low, high)
    choices: list[Any] = [fine] if high < 4 * low else []
    choices += [np.outer(decades, steps).ravel() for steps in ((1, 2, 5), (1, 3))]
    choices += [decades[::stride] for stride in range(1, len(decades) + 1)]
    within = (np.array([x for x in ticks if low <= x <= high]) for ticks in choices)
    axis.set_ticks(next(ticks for ticks in within if len(ticks) <= most))
    is_plain = low > 5e-5 and high < 2e5
    axis.set_major_formatter(lambda x, _: f"{x:.7g}" if is_plain else _with_power(x))
    axis.set_minor_formatter(ticker.NullFormatter())


def _with_power(value: float) -> str:
    digits, _, power = f"{value:.6e}".partition("e")
    factor = digits.rstrip("0").rstrip(".")
    return f"{'' if factor == '1' else f'{factor}×'}10{str(int(power)).translate(SUPERSCRIPTS)}"


def _are_apart(ax: Axes, values: np.ndarray, most: int) -> bool:
    """Say whether each of these values has room for a tick of its own."""
    places = ax.xaxis.get_transform().transform(values)
    return len(values) <= most + 1 and np.diff(places).min() > np.ptp(places) / (most + 2)
