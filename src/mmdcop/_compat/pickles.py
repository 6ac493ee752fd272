"""Stand-ins for the classes that releases 0.1 and 0.2 pickled.

The parts of a result only keep their old fields. The result itself then turns into today's class.
"""

from typing import Any, NoReturn

import numpy as np

import mmdcop
from mmdcop.data import prepared, ranks
from mmdcop.estimators import estimates
from mmdcop.estimators.registry import METHODS
from mmdcop.screening import pairs, rarity
from mmdcop.screening.verdicts import Verdicts


class Fields:
    """This stand-in for an old class has whatever attributes were pickled."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return None  # release 0.1 lacks some


Data = Estimates = Estimator = Samples = Screened = Fields


class Fit(mmdcop.Fit):
    def __setstate__(self, state: dict[str, Any]) -> None:
        old = state["data"]
        chosen = state["estimator"]
        found = state["estimate"]
        has_values = old.values is not None
        sample = old.sample
        values = old.values if has_values else np.column_stack([sample.u[0], sample.v[0]])
        is_complete = (
            old.is_complete if has_values else np.arange(-old.dropped, len(values))[::-1] >= 0
        )
        data = prepared.Data(values, old.columns, is_complete, (bool(old.tied),) * 2, old.notes)
        options = chosen.kernel, chosen.solver, chosen.start, chosen.start_range, chosen.points
        method = METHODS[chosen.method]
        estimator = method(chosen.family, *(options if method.takes_kernel else ()))
        estimate = estimates.Estimates(found.family, found.coordinates if has_values else found.x)
        if screened := state.get("screened"):
            kept = screened.kept
            kept = ranks.Samples(kept.u, kept.v, kept.weights, kept.order, old.tied)
            rarities = rarity.of_rows(kept, chosen.family, screened.pilot)
            screened = pairs.Screened(kept, screened.pilot, rarities, rarities < 0, [()])
        kind = mmdcop.Fit if has_values else FitWithoutValues
        _become(
            self, kind(data, estimator, estimate, screened, state.get("is_gamma_chosen", False))
        )


class FitWithoutValues(mmdcop.Fit):
    """A fit of release 0.1 kept the sorted ranks, but not the values or the order of the rows."""

    def rvs(self, *arguments: Any, **options: Any) -> NoReturn:
        raise ValueError("this fit was saved without its data's values; fit the data again")

    def uncertainty(self, method: str | None = None, **options: Any) -> mmdcop.Uncertainty:
        if str(method).strip().lower() == "block":
            raise ValueError("this fit was saved without the order of its rows; fit the data again")
        return super().uncertainty(method, **options)


class VineFit(mmdcop.VineFit):
    def __setstate__(self, state: dict[str, Any]) -> None:
        columns = state["columns"]
        is_tied = tuple(name in state["tied"] for name in columns)
        data = prepared.Data(
            state["values"], columns, state["is_complete"], is_tied, state["data_notes"]
        )
        verdicts = Verdicts.of(state["is_kept"], np.full(data.n, np.nan))  # rarity was not kept
        _become(self, mmdcop.VineFit(state["vinecop"], state["method"], data, verdicts))


def _become(old: object, new: object) -> None:
    vars(old).update(vars(new))
    object.__setattr__(old, "__class__", type(new))
