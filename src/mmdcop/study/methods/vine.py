"""`mmdcop.fit_vine`. It is imported when it is used, so that no other job has to."""

from mmdcop._utils.extras import MissingExtra, require
from mmdcop._utils.names import choose
from mmdcop.data.checks import prepare
from mmdcop.data.ties import TIES
from mmdcop.study.methods.library_method import LibraryMethod, inference_obstacle
from mmdcop.study.methods.method import Request, scaled
from mmdcop.study.methods.result import Result
from mmdcop.study.models import as_model
from mmdcop.study.populations.replicates import Sample

MILLISECONDS_PER_COLUMN = 400  # roughly; it serves only to plan jobs


class VineMethod(LibraryMethod):
    defaults = {"method": "reweighted", "truncation": None, "ties": "auto"}
    packages = ("pyvinecopulib",)
    does = "fits a vine copula to all the columns"

    def check(self) -> None:
        from mmdcop.multivariate.vines.fit import VINE_METHODS, vine_candidates

        try:
            require("pyvinecopulib", "vines")
        except MissingExtra as error:
            raise ValueError(str(error)) from None
        vine_candidates(self.families)
        choose(self.given["method"], VINE_METHODS, "method")
        choose(self.given["ties"], TIES, "treatment of ties")
        trees = self.given["truncation"]
        if not (trees is None or (isinstance(trees, int) and trees >= 1)):
            raise ValueError(f"truncation must be a whole number, 1 or more, not {trees}")

    def fit(self, sample: Sample, request: Request) -> Result:
        from mmdcop.multivariate.vines.fit import VINE, vine_of

        given = self.given
        data = prepare(sample.values, VINE, missing="drop", ties=given["ties"])
        fit = vine_of(data, given["method"], None, self.families, given["truncation"])
        result = Result(fit.status, float(as_model(fit.vinecop).taus().mean()), copula=fit.vinecop)
        result.outliers = fit.outliers if self.may_set_aside else None
        result.notes = list(fit.notes)
        result.extras["pairs"] = fit.pairs
        return result

    def obstacle(self, d: int, request: Request) -> str | None:
        from mmdcop.multivariate.vines.fit import MAX_COLUMNS

        if d > MAX_COLUMNS:
            return f"a vine takes up to {MAX_COLUMNS} columns"
        for estimand in request.estimands:
            if not (estimand.function or estimand.name in ("tau", "spearman_rho")):
                return f"a vine has no {estimand.name} for every two columns"
        return inference_obstacle(request)

    def seconds(self, n: int, d: int) -> float:
        return scaled(MILLISECONDS_PER_COLUMN * d, n)

    @property
    def may_set_aside(self) -> bool:
        return str(self.given["method"]).lower() == "reweighted"
