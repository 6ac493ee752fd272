"""One of the library's estimators, for one family of pairs: `mmdcop.fit`."""

from dataclasses import dataclass
from typing import Any

from mmdcop.bivariate.result import Fit
from mmdcop.copulas import Family
from mmdcop.estimators.bandwidth import AutoGamma
from mmdcop.estimators.estimator import Estimator
from mmdcop.estimators.mmd import Mmd
from mmdcop.likelihood import secant
from mmdcop.study.methods import pair_fits
from mmdcop.study.methods.method import Method, Request, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.populations.replicates import Sample

# Of a fit in a batch at n = 1000, with one parameter and with two. Any other method counts as CML.
MILLISECONDS = {"mmd": (0.015, 1.0), "cml": (0.12, 4.0), "reweighted": (1.5, 6.0)}
SECANT_MILLISECONDS = 0.25  # CML, where it reads the data several times
SGD_MILLISECONDS = 300.0
AUTO_GAMMA_MILLISECONDS = 25.0


@dataclass(frozen=True)
class OneFamily(Method):
    estimator: Estimator

    def fit(self, sample: Sample, request: Request) -> Result:
        fit = Fit.of(pair_fits.data_of(sample), self.estimator, sample.seeds["fit"])
        return pair_fits.result_of(fit, sample, request)

    def obstacle(self, d: int, request: Request) -> str | None:
        if d > 2:
            return pair_fits.TWO_COLUMNS
        return pair_fits.interval_obstacle(self.estimator, request)

    def seconds(self, n: int, d: int) -> float:
        if self.is_slow:
            return scaled(SGD_MILLISECONDS, n)
        if isinstance(self.estimator, AutoGamma):
            return scaled(AUTO_GAMMA_MILLISECONDS, n)
        if self.estimator.method == "cml" and secant.applies_to(self.family):
            return scaled(SECANT_MILLISECONDS, n)
        by_parameters = MILLISECONDS.get(self.estimator.method, MILLISECONDS["cml"])
        return scaled(by_parameters[self.family.parameter_count - 1], n)

    def settings(self) -> dict[str, Any]:
        estimator = self.estimator
        if not isinstance(estimator, Mmd):
            return {"fitted_family": self.family.name} | estimator.own_options
        kernel = estimator.kernel
        return {
            "fitted_family": self.family.name,
            "kernel": kernel.profile,
            "transform": kernel.transform.name,
            "gamma": None if estimator.chooses_gamma else kernel.gamma,
            "exponent": kernel.exponent,
            "solver": estimator.solver,
            "start": str(estimator.start),
        }

    @property
    def does(self) -> str:
        return self.estimator.does or f"is the estimator “{self.estimator.description}”"

    @property
    def family(self) -> Family:
        return self.estimator.family

    @property
    def may_set_aside(self) -> bool:
        return self.estimator.sets_rows_aside

    @property
    def is_slow(self) -> bool:
        return isinstance(self.estimator, Mmd) and self.estimator.solver == "sgd"
