"""Cut a study's config down to what some of its experiments need, so that they can be run again."""

from collections.abc import Mapping, Sequence
from copy import deepcopy
from typing import Any

from mmdcop.study.config.study import Study
from mmdcop.study.populations.outliers import SHAPES


def config_of(study: Study, names: Sequence[str]) -> dict[str, Any]:
    """Give the keys that decide these experiments, among which `timing` counts as one.

    They give the same tables if they are laid over the paper's config.
    """
    config = study.config
    typed = study.as_typed
    experiments = {}
    used: set[tuple[str, str]] = set()
    for name in (name for name in names if name in study.experiments):
        block = experiments[name] = dict(typed["experiments"][name])
        parts = study.experiments[name].parts
        in_cells = {
            "outliers": [*{part.outliers: None for part in parts}],
            "estimators": [*{each: None for part in parts for each in part.estimators}],
        }
        for section, found in in_cells.items():
            listed = [each.lower() for each in getattr(config.experiments[name], section)]
            used |= {(section, each.lower()) for each in (*listed, *found)}
            if "all" in listed:  # which would take in whatever else the paper's config has
                block[section] = found

    keys: dict[str, Any] = {"seed": typed["seed"], "only": list(names)}
    keys |= {key: typed[key] for key in ("title", "style") if key in typed}
    for section in ("outliers", "estimators"):
        blocks = typed.get(section, {}).items()
        keys[section] = {name: block for name, block in blocks if (section, name.lower()) in used}
    keys["experiments"] = experiments
    keys |= {"timing": typed["timing"]} if "timing" in names else {}
    kept = {key: value for key, value in keys.items() if value or key == "seed"}
    keys = deepcopy({key: _with_removals(x, study.base.get(key)) for key, x in kept.items()})
    # To restate the paper's list of solvers would make these figures show its first.
    for name in {name for plot in study.plots.values() for name in plot.by_exact}:
        keys.get("estimators", {}).get(name, {}).pop("solver", None)
    return keys


def _with_removals(keys: Any, base: Any, is_section: bool = True) -> Any:
    """Write null for each key that the user removed from a block of the paper's config."""
    if not (isinstance(keys, Mapping) and isinstance(base, Mapping)):
        return keys
    merged = {key: _with_removals(value, base.get(key), False) for key, value in keys.items()}
    removed = [] if is_section else [key for key in base if key not in (*keys, *SHAPES)]
    return merged | dict.fromkeys(removed)
