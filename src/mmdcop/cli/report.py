"""What `mmdcop fit` found, as JSON and as one screen of text."""

import json
import math
from dataclasses import asdict, dataclass, field
from typing import Any

from mmdcop._utils.text import aligned
from mmdcop.bivariate.result import Fit
from mmdcop.bivariate.selection import Selection
from mmdcop.cli import common, rows
from mmdcop.data.files import Columns
from mmdcop.inference.corners import notes_on_corners
from mmdcop.inference.goodness import GoodnessOfFit, notes_on_test
from mmdcop.inference.uncertainty import Uncertainty
from mmdcop.screening.remarks import set_aside

FAMILIES_SHOWN = 5
LEVEL = 0.05  # of the test


@dataclass
class Findings:
    columns: Columns
    fits: list[Fit]  # the first has the interval and the test
    spread: Uncertainty
    confidence_level: float
    selection: Selection | None
    test: GoodnessOfFit | None = None
    notes: list[str] = field(default_factory=list)

    def as_dict(self) -> dict[str, Any]:
        main = self.fits[0]
        report = {
            "family": main.copula.name,
            "columns": self.columns.names,
            "n": main.n,
            "dropped": main.dropped,
            "estimator": main.description,
            "gamma": main.gamma,
            "estimates": {
                fit.estimator.method: {"tau": fit.tau, "params": fit.params, "status": fit.status}
                for fit in self.fits
            },
            "interval": {
                "of": main.estimator.method,
                "method": self.spread.method,
                "confidence_level": self.confidence_level,
                "standard_error": self.spread.standard_error,
                "contamination": self.spread.contamination,
                **self.spread.intervals,
            },
            "model": json.loads(main.to_json()),
        }
        if self.selection:
            table = [row._asdict() for row in self.selection.table]
            report["selection"] = {"table": table, "leaders": self.selection.leaders}
        if self.test:
            report["gof"] = asdict(self.test)
        if main.estimator.method == "reweighted":
            report |= rows.as_dict(main, self.columns)
        report["doubtful_lines"] = self.columns.lines[main.doubtful].tolist()
        report["corners"] = [row._asdict() for row in main.corners]
        return report | {"notes": self._notes()}

    def as_text(self) -> str:
        main = self.fits[0]
        title = "{} copula of {} and {}".format(main.estimator.family.label, *self.columns.names)
        lines = [self.selection.summary(FAMILIES_SHOWN), ""] if self.selection else []
        lines += [f"{title}, n = {main.n}", main.description, "", *self._estimates()]
        checks = []
        if self.test:
            verdict = "does not fit" if self.test.pvalue <= LEVEL else "is not rejected"
            checks.append(
                f"Test of fit on {self.test.n} rows: p = {self.test.pvalue:.3f}. "
                f"The family {verdict} at the {100 * LEVEL:g} % level."
            )
        if main.screened:
            checks.append(f"Set aside: {set_aside(len(main.outliers), main.n)}.")
            checks += rows.as_text(main, self.columns)
        else:
            checks += notes_on_corners(main.corners)
        return "\n".join([*lines, "", *checks] if checks else lines)

    def _estimates(self) -> list[str]:
        names = ["tau", *self.fits[0].params]
        table = [["", *names, "status"]]
        for fit in self.fits:
            values = ("-" if math.isnan(x) else f"{x:.4f}" for x in (fit.tau, *fit.params.values()))
            table.append([fit.estimator.method, *values, fit.status])
        ends = ("{:.4f} to {:.4f}".format(*self.spread.intervals[name]) for name in names)
        method, share = self.spread.method, self.spread.contamination
        method += f", allowing for {100 * share:g} % of bad rows" if share else ""
        table.insert(2, [f"  {100 * self.confidence_level:g} %", *ends, method])
        return aligned(table)

    def _notes(self) -> list[str]:
        main = self.fits[0]
        notes = common.notes_on(self.columns, main.data) + main.notes + self.spread.notes
        notes += [fit.estimator.note_on_ties for fit in self.fits if any(fit.data.is_tied)]
        notes += notes_on_test(self.test) if self.test else []
        return list(dict.fromkeys(filter(None, notes + self.notes)))
