"""Scales, ticks and names of the axes of a grid of panels that share x."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from mmdcop.plots.style import columns_of, literal

LOG_X = ("n", "gamma")
LOG_Y = ("mse", "variance", "rmse", "parameter_mse", "parameter2_mse", "distance", "divergence")


def numeric_x(
    axes: Sequence[Axes], key: str, values: pd.Series, label: str, scale: str | None
) -> None:
    shared = axes[0]
    if scale == "log" or (scale is None and key in LOG_X):
        shared.set_xscale("log")
        crowded = key == "n" and len(axes) > 2
        steps = _steps_in_a_decade(is_wide=values.max() > 300 * values.min(), is_crowded=crowded)
        shared.xaxis.set_major_locator(ticker.LogLocator(subs=steps))
        if values.nunique() <= 4:
            shared.set_xticks(values.dropna().unique())
        shared.xaxis.set_major_formatter(ticker.StrMethodFormatter("{x:.7g}"))
        shared.xaxis.set_minor_formatter(ticker.NullFormatter())
    elif key == "d" and values.nunique() <= 8:
        shared.set_xticks(values.dropna().unique())
    elif key == "epsilon":
        shared.xaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        shared.xaxis.set_major_formatter(lambda share, _: f"{100 * share:.4g}")
        label += " (%)"
    for ax in axes[-columns_of(axes) :]:
        ax.set_xlabel(label)


def categorical_x(axes: Sequence[Axes], names: Sequence[str]) -> None:
    for ax in axes:
        texts = [literal(name, 24) for name in names]
        ax.set_xticks(range(len(texts)), texts, rotation=30, ha="right", rotation_mode="anchor")
        ax.set_xlim(-0.5, len(names) - 0.5)


def measure_y(axes: Sequence[Axes], label: str, is_log: bool) -> None:
    for ax in axes[:: columns_of(axes)]:
        ax.set_ylabel(literal(label, 34))
    logarithmic = [ax for ax in axes if is_log and ax.dataLim.y1 > 0]
    for ax in logarithmic:
        ax.set_yscale("log")
    for ax in logarithmic:
        low, high = ax.get_ylim()
        room = max(1, 5 * low / high) ** 0.5  # so that noise does not look like a trend
        ax.set_ylim(low / room, high * room)
        steps = _steps_in_a_decade(is_wide=high > 100 * low, is_crowded=high > 12 * low)
        ax.yaxis.set_major_locator(ticker.LogLocator(subs=steps))
        ax.yaxis.set_major_formatter(ticker.LogFormatterSciNotation(minor_thresholds=(np.inf,) * 2))
        if low > 0.005 and high < 1e4:
            ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
        ax.yaxis.set_minor_formatter(ticker.NullFormatter())


def within_shares(axes: Sequence[Axes]) -> None:
    """Keep the ticks of an axis of shares between 0 and 1."""
    for ax in axes:
        low, high = ax.get_ylim()
        margin = 0.05 * (min(high, 1) - max(low, 0))
        ax.set_ylim(max(low, -margin), min(high, 1 + margin))


def _steps_in_a_decade(*, is_wide: bool, is_crowded: bool) -> tuple[int, ...]:
    """Choose the ticks of a log axis. The more decades it spans, the fewer fit in each."""
    if is_wide:
        return (1,)
    return (1, 3) if is_crowded else (1, 2, 5)
