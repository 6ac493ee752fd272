"""Keep what we add to the paper's config from changing a config that was written without it.

Those blocks have the key `ours`. A user's file may change one, as it may any other. But a block of
the user's that is whole by itself was not meant as a change, and ours then takes another name.
"""

from collections.abc import Iterable, Mapping
from copy import deepcopy
from typing import Any

from mmdcop.study.fields import as_list
from mmdcop.study.populations.outliers import SHAPES

SECTIONS = ("outliers", "estimators", "experiments")


def with_ours_renamed(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """Rename our blocks in the first file, where the later files have their own of that name."""
    base = deepcopy(dict(base))
    for section in SECTIONS:
        theirs = {name.lower(): block for name, block in _blocks(changes, section).items()}
        taken = {name for name, block in theirs.items() if _is_whole(section, block)}
        for name, block in _blocks(base, section).items():
            new = name
            while block.get("ours") and taken & _names(new, block):
                new += "_"
            if new != name:
                _rename(base, section, name, new)
    return base


def untouched(base: Mapping[str, Any], changes: Mapping[str, Any]) -> set[str]:
    """Name our experiments that the later files say nothing about."""
    ours = {name for name, block in _blocks(base, "experiments").items() if block.get("ours")}
    return ours - _blocks(changes, "experiments").keys()


def _blocks(config: Mapping[str, Any], section: str) -> dict[str, dict[str, Any]]:
    blocks = config.get(section)
    items: Iterable[Any] = blocks.items() if isinstance(blocks, dict) else ()
    return {str(name): block for name, block in items if isinstance(block, dict)}


def _is_whole(section: str, block: Mapping[str, Any]) -> bool:
    if section == "experiments":
        has_truth = block.keys() & {"tau", "params", "correlation"}
        return "sample" in block or bool("family" in block and has_truth)
    return bool(
        block.keys() & ({"function", "method", "gamma"} if section == "estimators" else SHAPES)
    )


def _names(name: str, block: Mapping[str, Any]) -> set[str]:
    """Give the name of a block, and those of the figures that it makes."""
    plots = [plot for plot in as_list(block.get("plot")) if isinstance(plot, dict)]
    return {name, *(f"{name}_{plot['name']}" for plot in plots if "name" in plot)}


def _rename(base: dict[str, Any], section: str, old: str, new: str) -> None:
    base[section] = {new if name == old else name: block for name, block in base[section].items()}
    for block in _blocks(base, "experiments").values():
        if block.get("ours") and section in block:
            block[section] = [new if name == old else name for name in as_list(block[section])]
            _rename_within(block.get("plot"), section, old, new)


def _rename_within(keys: Any, section: str, old: str, new: str) -> None:
    """Rename a scenario or an estimator wherever a plot's `where` names it."""
    for block in (each for each in as_list(keys) if isinstance(each, dict)):
        if block.get(section) == old:
            block[section] = new
        for inner in block.values():
            _rename_within(inner, section, old, new)
