"""γ chosen from the data."""

import numpy as np
import pytest

import mmdcop
from mmdcop.estimators.bandwidth import GAMMAS
from tests.helpers import run_experiment, study_with

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_auto_gamma_is_reported_and_repeatable(tmp_path):
    keys = {"family": ["frank", "marshall_olkin"], "tau": 0.5, "n": 300, "replications": 3}
    keys |= {"estimators": ["auto", "fixed", "ours"], "gamma": [0.1, 0.2]}
    estimators = {"auto": {"gamma": "auto"}, "fixed": {"method": "mmd"}}
    estimators["ours"] = {"method": "reweighted"}
    study = study_with(tmp_path, {"estimators": estimators, "experiments": {"mine": keys}})
    table, _ = run_experiment(study.experiments["mine"], tmp_path)
    assert list(table["estimator"]) == ["auto", "fixed", "fixed", "ours", "fixed", "fixed"]
    samples = [study.replicate(k, family="frank", tau=0.5, n=300)[0] for k in range(3)]
    fits = [mmdcop.fit(x, "frank", gamma="auto") for x in samples]
    assert table["bias"][0] == pytest.approx(np.mean([fit.tau for fit in fits]) - 0.5)
    assert fits[0].gamma in GAMMAS["identity"] and "chosen from the data" in fits[0].summary()
    assert fits[0].tau == mmdcop.fit(samples[0], "frank", gamma=fits[0].gamma).tau
    with pytest.raises(ValueError, match="no density"):
        mmdcop.fit(samples[0], "marshall_olkin", gamma="auto")
