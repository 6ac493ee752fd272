"""The line of progress."""

import sys

import pytest

import mmdcop
from mmdcop._utils import progress
from tests.helpers import member

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")


def test_progress_shows_only_in_a_terminal(monkeypatch, capsys):
    monkeypatch.setattr(progress, "MOMENT", 0)
    fit = mmdcop.fit(member("frank").rvs(100, rng=0), "frank", method="reweighted")
    fit.gof(n_resamples=9)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    fit.gof(n_resamples=9)
    err = capsys.readouterr().err
    assert "Test of fit: 100%" in err and "Outliers" not in err
