"""What a user is told about the data themselves: their ties, their order and their margins."""

from collections.abc import Mapping
from typing import Any

from mmdcop._utils.types import Array
from mmdcop.data.serial import serial_correlation


def on_ties(distinct: Mapping[str, int], n: int, are_intervals: bool) -> list[str]:
    """Write a note on the columns with heavy ties, which have so many distinct values."""
    if not distinct:
        return []
    columns = ", and in ".join(
        f"{name}: {count} distinct values" for name, count in distinct.items()
    )
    treatment = (
        "Each tied value is treated as an interval of ranks."
        if are_intervals
        else "They are given average ranks, which can bias the estimate badly."
    )
    return [f"Heavy ties in {columns} in {n} rows. {treatment}"]


def on_series(u: Array) -> list[str]:
    """Write a note for a fit, if these ranks look like a time series."""
    if not (correlation := serial_correlation(u)):
        return []
    return [
        f"The rows look like a time series (autocorrelation {correlation:.2f}). They are then "
        "worth fewer independent ones, so BIC and the check of the corners overstate their "
        "evidence. If there is a trend, consider fitting the changes instead."
    ]


def on_order(u: Array) -> list[str]:
    """Write a note for an interval or a test, if these ranks look like a time series."""
    if not (correlation := serial_correlation(u)):
        return []
    return [
        f"Neighbouring rows are alike (autocorrelation {correlation:.2f}), but the interval and "
        "the test assume independent rows. For a time series, use the interval 'block'."
    ]


def on_level_beyond(name: str, value: Any, is_above: bool) -> str:
    which, chance = ("no", 0) if is_above else ("every", 1)
    return (
        f"The level is beyond the data: {which} value of {name} is above {value}, so "
        f"its own margin gives that the chance {chance}. To go past the data, give {name} a "
        "distribution under `margins`, in Python."
    )


def on_given_beyond(name: str, value: Any) -> str:
    return f"{name} = {value} is beyond the data, and counts as their extreme; see margins."
