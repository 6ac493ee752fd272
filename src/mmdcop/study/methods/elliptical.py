"""`mmdcop.fit_elliptical`. It is imported when it is used, so that no other job has to."""

from typing import Any

from mmdcop._utils.names import choose
from mmdcop.data.checks import prepare
from mmdcop.study.methods.library_method import LibraryMethod, inference_obstacle
from mmdcop.study.methods.method import Request, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.models import as_model
from mmdcop.study.populations.replicates import Sample

MILLISECONDS_PER_COLUMN = 8  # roughly; it serves only to plan jobs


class EllipticalMethod(LibraryMethod):
    defaults = {"family": None, "method": "reweighted", "df": None, "penalty": None}
    defaults |= {"missing": "keep"}
    takes_families = False
    does = "fits a Gaussian or Student copula to all the columns"

    def check(self) -> None:
        choose(self.given["missing"], ("keep", "drop"), "choice for missing")
        self._choices()

    def fit(self, sample: Sample, request: Request) -> Result:
        from mmdcop.multivariate.elliptical.fit import MATRIX, elliptical_of

        given = self.given
        data = prepare(sample.values, MATRIX, missing=given["missing"])
        fit = elliptical_of(data, given["method"], self._choices())
        model = as_model(fit)
        params = {} if fit.df is None else {"df": fit.df}
        tau = float(model.taus().mean())
        result = Result(fit.status, tau, params, fit.family, copula=model.copula)
        if self.may_set_aside:
            result.outliers = fit.outliers
            result.outlying_cells = fit.outlying_cells
        result.notes = list(fit.notes)
        result.extras |= {"correlation": fit.correlation, "penalty": fit.penalty}
        return result

    def obstacle(self, d: int, request: Request) -> str | None:
        return inference_obstacle(request)

    def seconds(self, n: int, d: int) -> float:
        return scaled(MILLISECONDS_PER_COLUMN * (d + 5), n)

    @property
    def may_choose_family(self) -> bool:
        return self._choices().family is None

    @property
    def may_set_aside(self) -> bool:
        return str(self.given["method"]).lower() == "reweighted"

    def _choices(self) -> Any:
        from mmdcop.multivariate.elliptical.fit import make_request
        from mmdcop.multivariate.elliptical.methods import METHODS

        given = self.given
        choose(given["method"], METHODS, "method")
        return make_request(given["family"], given["method"], given["df"], given["penalty"])
