"""Saved models."""

import pickle

import pytest

import mmdcop

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_saved_models():
    text = (
        '{"format": "mmdcop model", "format_version": 1, "family": "joe", "params": {"theta": 2}}'
    )
    for saved in (text, "\ufeff" + text, text.encode("utf-16")):
        assert mmdcop.from_json(saved) == mmdcop.copula("joe", theta=2)
    for saved, cause in [
        ("model.json", "not JSON"),
        ("[]", "no saved model"),
        (text.replace(": 1,", ": 9,"), "version 9"),
        (text.replace("params", "p"), "damaged"),
        (text.replace("2}", "0.5}"), "outside the range"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mmdcop.from_json(saved)


def test_a_pickle_names_no_function_of_scipy():
    fit = mmdcop.fit(mmdcop.copula("frank", tau=0.5).rvs(100, rng=0), "frank", transform="probit")
    assert b"scipy" not in pickle.dumps(fit)
