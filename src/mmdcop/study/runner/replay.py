"""Make one fit of a study again, in this process, with the same sample and random numbers."""

import faulthandler
import math
import operator
import pdb
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.procedure import Procedure
from mmdcop.study.populations.replicates import Replicates
from mmdcop.study.storage.outcome import Outcome, attempt
from mmdcop.study.user_code.function import calling_through


def replay(experiment: Experiment, cell: int, replicate: int, debugs: bool) -> bool:
    """Print the estimate, or why there is none. Say whether all went well."""
    members = list(experiment.members())
    if not 0 <= cell < len(members):
        raise ValueError(f"the cells of {experiment.name} run from 0 to {len(members) - 1}")
    if not 0 <= replicate < (count := experiment.replications_by_cell[cell]):
        raise ValueError(f"the replicates of that cell run from 0 to {count - 1}")
    population, procedure = members[cell]
    settings = list(experiment.cells())[cell]
    print(", ".join(f"{key} = {value}" for key, value in settings.items() if value is not None))
    sys.stdout.flush()  # the function may crash this process
    with suppress(OSError, ValueError):  # a captured stream has no file behind it
        faulthandler.enable()

    fit = partial(_fit, procedure, Replicates(experiment.seed, population), replicate)
    debugger = _Debugger()
    with calling_through(debugger.after_an_error if debugs else operator.call):
        outcome = fit()
    _report(outcome, cell % len(experiment.estimands), procedure)
    if debugs and not debugger.has_opened:
        print("No function raised an error, so the debugger opens at the start of the fit.")
        if procedure.functions or population.functions:
            with calling_through(debugger.at_the_start):
                fit()
        else:
            pdb.runcall(fit)
    return not outcome.failure and "estimate" in outcome.value[0]


def _fit(procedure: Procedure, replicates: Replicates, replicate: int) -> Outcome:
    drawn = attempt(partial(replicates.sample, replicate))
    return procedure.judge(drawn, procedure.fit(drawn))


def _report(outcome: Outcome, estimand: int, procedure: Procedure) -> None:
    for text in outcome.warnings:
        print(text, file=sys.stderr)
    if outcome.failure:
        print(f"{outcome.failure.details}Failed: {outcome.failure.cause}", file=sys.stderr)
    row = outcome.value[estimand]
    if "estimate" not in row and not outcome.failure:
        print("Failed: no convergence", file=sys.stderr)
    hidden = () if procedure.method.may_choose_family else ("chosen_family",)
    for key, value in row.items():
        is_blank = value == "" or (isinstance(value, float) and math.isnan(value))
        if not (is_blank or key in ("status", "square_error", "failed_resamples", *hidden)):
            print(f"{key}: {value}")


class _Debugger:
    """This opens `pdb` once, in a call of a user's function."""

    has_opened = False

    def after_an_error(self, call: Callable[[], Any]) -> Any:
        try:
            return call()
        except BaseException as error:  # Ctrl-C too, which shows where a function hangs
            if not self.has_opened:
                self.has_opened = True
                print(f"{type(error).__name__}: {error}")
                pdb.post_mortem(error.__traceback__)
            raise

    def at_the_start(self, call: Callable[[], Any]) -> Any:
        if self.has_opened:
            return call()
        self.has_opened = True
        return pdb.runcall(call)
