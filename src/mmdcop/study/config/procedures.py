"""From an experiment's estimators and measures to the procedures that apply to a source."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import product
from typing import Any

from mmdcop._utils.names import choose
from mmdcop.copulas import FAMILIES
from mmdcop.estimators.options import MMD_OPTIONS
from mmdcop.estimators.registry import GAMMA_RULES, METHODS, make_estimator
from mmdcop.inference.intervals.subsampling import default_subsample_size
from mmdcop.inference.uncertainty import check_options
from mmdcop.study.config.errors import at
from mmdcop.study.config.schema import SAME_FAMILY, Config, EstimatorBlock
from mmdcop.study.fitting.experiment import LeftOut
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.measures.registry import SCORES
from mmdcop.study.methods.method import IntervalOptions, Method, Request
from mmdcop.study.methods.one_family import OneFamily
from mmdcop.study.methods.user_estimator import UserEstimator
from mmdcop.study.populations.pairs import Pairs
from mmdcop.study.populations.source import Source
from mmdcop.study.settings import OWN
from mmdcop.study.user_code.function import UserFunction

NO_FAMILY = "it needs a family to fit; give the experiment a `fitted_family`"
NO_OWN_INTERVAL = "only a function of yours returns an interval of its own"


class Procedures:
    """The procedures of one experiment, whose `ExperimentBlock` is `block`."""

    def __init__(self, name: str, config: Config) -> None:
        self.block: Any = config.experiments[name]
        self.path = ("experiments", name)
        with at(*self.path, "estimators"):
            known = [*config.estimators, "all"]
            names = [choose(each, known, "estimator") for each in self.block.estimators]
        self.names_all = "all" in names
        usual = [each for each, keys in config.estimators.items() if not keys.ours]
        chosen = [*usual, *(each for each in names if each != "all")] if self.names_all else names
        self.estimators = {each: config.estimators[each] for each in chosen}

        self._functions: dict[str, list[UserFunction]] = {}
        for each, estimator in self.estimators.items():
            with at("estimators", each, "function"):
                self._functions[each] = estimator.functions() if estimator.function else []
        self._measures = []
        for each, keys in self.block.measures.items():
            with at(*self.path, "measures", each):
                self._measures.append(keys.measure(each))
        with at(*self.path, "intervals"):
            self.requests = list(self._requests())
        self.obstacles: dict[str, set[str]] = {each: set() for each in self.estimators}
        self.left_out: dict[LeftOut, None] = {}  # in order

    @property
    def most(self) -> int:
        """Count the procedures for one source, before any is ruled out."""
        grids = [self._grids(each) | each.options for each in self.estimators.values()]
        count = sum(math.prod(map(len, grid.values())) for grid in grids)
        return count * len(self.requests) * len(self.block.fitted_family)

    def for_source(self, source: Source) -> list[tuple[str, Procedure]]:
        """List the procedures that apply to a source, each with the name of its estimator."""
        true_family = source.settings().get("family")
        fitted = (true_family if f == SAME_FAMILY else f for f in self.block.fitted_family)
        found = []
        for family, name in product(dict.fromkeys(fitted), self.estimators):
            for method in self._methods(name, family):
                measures = [kind.chosen(self.block, source, method) for kind in SCORES]
                chosen = (*filter(None, measures), *self._measures)
                requests = self._possible(name, method, source)
                found += [(name, Procedure(method, request, chosen)) for request in requests]
        if not found:
            reasons = sorted(set().union(*self.obstacles.values()))
            raise ValueError(f"no estimator applies to {source.description}: {'; '.join(reasons)}")
        return list(dict.fromkeys(found))  # `default` and its value are the same γ

    def check_all_used(self, used: set[str], source: Source) -> None:
        """Refuse an estimator with no cell, unless it is like CML in the paper's Figure 3."""
        for name, estimator in self.estimators.items():
            is_usual = isinstance(source, Pairs) and estimator.method in METHODS
            if not (name in used or is_usual or self.names_all):
                raise ValueError(f"{name} has no cell: {'; '.join(sorted(self.obstacles[name]))}")

    def _possible(self, name: str, method: Method, source: Source) -> list[Request]:
        """List the requests that a method can meet, and note those that it cannot."""
        reasons = {request: self._obstacle(method, request, source) for request in self.requests}
        possible = [request for request, reason in reasons.items() if not reason]
        keeps_own = bool(method.function) and not any(each.interval for each in possible)
        for request, reason in reasons.items():
            interval = request.interval.method if request.interval else self.block.intervals and OWN
            if reason:
                self._leave_out(LeftOut(name, source.description, reason, interval, keeps_own))
        return [replace(self.requests[0], interval=None)] if keeps_own else possible

    def _obstacle(self, method: Method, request: Request, source: Source) -> str | None:
        if self.block.intervals and not (request.interval or method.function):
            return NO_OWN_INTERVAL
        return method.obstacle(source.d, request)

    def _leave_out(self, cells: LeftOut) -> None:
        self.obstacles[cells.estimator].add(cells.reason)
        self.left_out[cells] = None

    def _methods(self, name: str, family: str | None) -> Iterator[Method]:
        estimator = self.estimators[name]
        if estimator.function:
            yield from (
                UserEstimator(each, FAMILIES.get(family or "")) for each in self._functions[name]
            )
        elif estimator.method not in METHODS:
            yield from estimator.library_methods()
        elif family is None:
            self._leave_out(LeftOut(name, "a population with no family", NO_FAMILY))
        else:
            grids = self._grids(estimator)
            for values in product(*grids.values()):
                options = dict(zip(grids, values, strict=True))
                kind = GAMMA_RULES.get(options.get("gamma", ""), METHODS[estimator.method])
                if reason := kind.obstacle(FAMILIES[family], options.get("solver", "exact")):
                    self._leave_out(LeftOut(name, family, reason))
                else:
                    yield OneFamily(make_estimator(family, method=estimator.method, **options))

    def _grids(self, estimator: EstimatorBlock) -> dict[str, tuple[Any, ...]]:
        """Give the values that each option of `make_estimator` takes."""
        if not estimator.takes_kernel:
            return estimator.own_grids()
        options = {key: getattr(estimator, key) for key in MMD_OPTIONS}
        options |= self.block.typed_options()
        if estimator.gamma[0] in GAMMA_RULES:  # it stays, to stand beside the experiment's grid
            options["gamma"] = estimator.gamma
        return options | {key: (options[key],) for key in ("start_range", "points", "cap")}

    def _requests(self) -> Iterator[Request]:
        block = self.block
        given = self.block.intervals
        test_resamples = block.test.n_resamples if block.test else None
        if not given:
            yield Request(block.estimand, None, test_resamples)
            return
        n = min(block.n)
        level = given.confidence_level
        count = given.n_resamples
        subsample_size = given.subsample_size or default_subsample_size(n)
        check_options(n, level, count, subsample_size, given.block_length)
        for method in given.method:
            if method == OWN:
                yield Request(block.estimand, None, test_resamples)
                continue
            interval = IntervalOptions(
                method=method,
                confidence_level=level,
                n_resamples=count,
                subsample_size=given.subsample_size,
                block_length=given.block_length,
                contamination=given.contamination,
            )
            yield Request(block.estimand, interval, test_resamples)
