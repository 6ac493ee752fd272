"""The rules that say what was found, on studies whose answer is known."""

import sys

import pytest

from tests.study.helpers import Shown, study_in

MODULE = """
import zlib
import numpy as np

def noisy(u, family, spread, name, shift=0):
    rng = np.random.default_rng([zlib.crc32(u.tobytes()), zlib.crc32(name.encode())])
    return 0.5 + shift + spread * rng.normal()

def a(u, family):
    return noisy(u, family, 0.02, "a")

def b(u, family):
    return noisy(u, family, 0.02, "b")

def wide(u, family):
    return noisy(u, family, 0.08, "wide")

def small_only(u, family):
    return noisy(u, family, 0.004 if len(u) < 30 else 0.1, "small")

def low(u, family):
    return noisy(u, family, 0.02, "low", -0.05)

def high(u, family):
    return noisy(u, family, 0.02, "high", 0.05)

def choosy(u, family):
    tau = noisy(u, family, 0.02, "choosy")
    return tau if abs(tau - 0.5) < 0.01 else 1 / 0
"""
NAMES = ("a", "b", "wide", "small_only", "low", "high", "choosy")
TOP = "estimators:\n" + "".join(f"  {name}: {{function: 'known:{name}'}}\n" for name in NAMES)


@pytest.fixture
def found(tmp_path, monkeypatch):
    (tmp_path / "known.py").write_text(MODULE)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    monkeypatch.chdir(tmp_path)
    return lambda keys, top="": Shown(
        study_in(tmp_path, f"n: 20, replications: 100, {keys}", TOP + top)
    )


def test_a_clear_winner_is_named_with_its_numbers(found):
    shown = found("estimators: [wide, a]")
    worse, better = (f"{each:.3g}" for each in shown.table["mse"])
    assert shown.findings.startswith(f"a has the lowest MSE of τ: {better}")
    assert f"against {worse}" in shown.findings


@pytest.mark.parametrize("seed", range(5))
def test_no_winner_is_named_among_equal_estimators(found, seed):
    text = found("estimators: [a, b, wide], n: [20, 21, 22, 23]", f"seed: {seed}").findings
    assert text == (
        "The replicates are too few to say which estimator has the lowest MSE of τ in any of the "
        "4 settings. It is clearly not wide."
    )


def test_biases_of_one_size_and_opposite_signs_are_equal(found):
    assert found("estimators: [low, high], plot: {y: bias}").findings.startswith("The replicates")
    assert found("estimators: [low, a], plot: {y: bias}").findings.startswith("a has the bias")


def test_each_winner_has_its_settings(found):
    text = found("estimators: [a, small_only], n: [20, 40]").findings
    assert "small_only has the lowest MSE of τ in 1 of the 2 settings (that with n = 20)" in text
    assert "a has the lowest MSE of τ in 1 of the 2 settings (that with n = 40)" in text


def test_a_handful_of_replicates_decides_nothing(found):
    assert found("estimators: [a, low], replications: 5").findings.startswith("The replicates")


def test_a_winner_that_fails_is_not_named_without_its_failures(found):
    shown = found("estimators: [a, choosy]")
    assert f"leaves out its {shown.table['failures'][1]} failed fits" in shown.findings
