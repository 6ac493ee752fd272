"""The power calculation behind `config/thorough.yaml`. It needs a finished default run.

Run it as `python docs/analyses/power.py`. The default run stands in for the truth.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtri

from mmdcop.study.analysis.claims import checks, rules
from mmdcop.study.analysis.claims.evidence import Evidence, collect
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.config import load

POWER = 0.8
TRIALS = 40
COPIES = 100


def for_coverage(intervals: Evidence) -> int:
    """Find the replicates that claim 10 needs at each sample size, by the normal approximation."""
    coverage = max(check.value for check in rules.bootstrap_undercovers(intervals))
    both_families = ndtri(POWER**0.5) * math.sqrt(coverage * (1 - coverage))
    return math.ceil(((1.96 * math.sqrt(0.95 * 0.05) + both_families) / (0.95 - coverage)) ** 2 / 2)


def for_stability(pilots: list[Evidence], replications: int) -> float:
    """Simulate the chance of a verdict on claim 3, whose shares move in steps."""
    verdicts = []
    for trial in range(1, TRIALS + 1):
        runs = [_rerun(pilot, replications, trial) for pilot in pilots]
        verdicts.append(checks.verdict(list(rules.best_gamma_is_stable(*runs)), replications))
    return float(np.mean(np.array(verdicts) != checks.TOO_FEW))


def _rerun(pilot: Evidence, replications: int, trial: int) -> Evidence:
    """Mimic a larger run by shrinking the pilot's bootstrap errors.

    One moves the result, and the others are its copies.
    """
    mse = pilot.mse.query("epsilon == 0.05 and start == 'random' and kernel == 'gaussian'")
    values = mse.to_numpy()
    errors = (values - values[:, :1]) * math.sqrt(pilot.replications / replications)
    moved = values[:, :1] + errors[:, [-trial]] + errors[:, : COPIES + 1]
    return replace(pilot, mse=pd.DataFrame(moved, mse.index))


if __name__ == "__main__":
    study = load("config/config.yaml")
    evidence = {
        name: collect(
            SingleFits(
                study.results / "estimates" / f"{name}.parquet",
                Table.of_settings(study.experiments[name]),
            )
        )
        for name in (*rules.GAMMA_EXPERIMENTS, "intervals")
    }
    print(f"Claim 10 needs {for_coverage(evidence.pop('intervals'))} replicates.")
    for count in (2000, 3000, 4000, 5000):
        print(
            f"Claim 3 with {count} replicates: power {for_stability([*evidence.values()], count)}"
        )
