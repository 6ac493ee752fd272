"""The reweighted estimator, the choice of a family, the test of fit, and automatic γ."""

import json
import pickle

import numpy as np
import pytest
import pyvinecopulib as pv
from scipy import stats

import mmdcop
from mmdcop import progress
from mmdcop.cli.main import main
from mmdcop.estimation import goodness, rarity
from mmdcop.estimation.bandwidth import GAMMAS
from mmdcop.estimation.batch import Batch
from mmdcop.estimation.estimator import make_estimator
from mmdcop.ranks import Samples
from tests.helpers import TIES, contaminated, member, run_experiment, study_with

pytestmark = pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")

WITH_DENSITY = [name for name, family in mmdcop.FAMILIES.items() if family.has_density]


@pytest.mark.parametrize("name", WITH_DENSITY)
def test_reweighted_is_cml_on_the_kept_rows(name):
    x = contaminated(member(name))
    fit = mmdcop.fit(x, name, method="reweighted")
    assert set(range(50)) <= set(fit.outliers) and len(fit.outliers) < 58
    plain = mmdcop.fit(np.delete(x, fit.outliers, axis=0), name, method="cml")
    assert (fit.tau, fit.bic) == pytest.approx((plain.tau, plain.bic), rel=1e-5)


@pytest.mark.parametrize("name", ["gaussian", "student", "clayton", "frank"])
def test_rarity_is_uniform_under_the_model(name):
    model = member(name)
    u, v = model.rvs(200_000, rng=0).T[:, None]
    at = np.array([model.family.coordinates(*model.values)])
    found = rarity.of_points(Samples(u, v, np.ones_like(u)), model.family, at)
    assert [np.mean(found <= cut) for cut in (0.001, 0.01)] == pytest.approx(
        [0.001, 0.01], rel=0.25
    )


def test_the_cut_leaves_no_bias_in_a_large_sample():
    x = member("gaussian").rvs(50_000, rng=0)
    fit = mmdcop.fit(x, "gaussian", method="reweighted")
    assert abs(fit.tau - mmdcop.fit(x, "gaussian", method="cml").tau) < 5e-4


def test_a_batch_and_a_resample_agree_with_lone_fits():
    data = np.array([contaminated(member("gumbel"), 300, rng=seed) for seed in range(5)])
    estimator = make_estimator("gumbel", method="reweighted")
    together = Batch(Samples.rank(data), [None] * 5).fit(estimator).tau
    assert together.tolist() == [mmdcop.fit(x, "gumbel", method="reweighted").tau for x in data]
    sample, counts = Samples.rank(data[:1]), np.tile([0, 1, 2], 100)
    weighted = Batch(sample.reweighted(counts[None]), [None]).fit(estimator).tau[0]
    repeated = np.repeat(sample.points(), counts, axis=0)
    assert weighted == pytest.approx(mmdcop.fit(repeated, "gumbel", method="reweighted").tau)


@pytest.mark.parametrize("ties", ["60 % zeros", "5-point scales", "a cap"])
def test_outliers_among_ties(ties):
    fit = mmdcop.fit(TIES[ties](contaminated(member("gumbel"))), "gumbel", method="reweighted")
    assert set(range(50)) <= set(fit.outliers)
    assert fit.tau == pytest.approx(0.5, abs=0.05)
    assert fit.gof(n_resamples=99, rng=0).pvalue > 0.01


def test_positions_are_those_before_rows_were_dropped():
    x = member("gaussian", 0.8).rvs(300, rng=0)
    x[[3, 5]], x[[10, 200]] = np.nan, [[0, 1], [1, 0]]
    fit = mmdcop.fit(x, "gaussian", method="reweighted", missing="drop")
    assert fit.outliers.tolist() == [10, 200] == pickle.loads(pickle.dumps(fit)).outliers.tolist()
    assert "2 of 298 rows, where clean data would give about 0.3" in fit.summary()
    assert not len(mmdcop.fit(x, "gaussian", missing="drop").outliers)


def test_an_outlier_beside_perfect_dependence():
    x = [*([k, k] for k in range(60)), [-1, 99]]
    assert mmdcop.fit(x, "gaussian", method="reweighted").outliers.tolist() == [60]


def test_a_wrong_family_is_noted():
    with pytest.warns(mmdcop.FitWarning, match="pilot"):
        mmdcop.fit(member("gumbel").rvs(3000, rng=0), "clayton", method="reweighted")


@pytest.mark.parametrize("name", ["gaussian", "student", "frank", "gumbel_90"])
def test_select_finds_the_family_under_outliers(name):
    x = contaminated(member(name))
    chosen = mmdcop.select(x)
    assert chosen.best.copula.name == chosen.leaders[0] == name
    assert chosen.best.tau == mmdcop.fit(x, name, method="reweighted").tau
    assert len(chosen.table) == len(WITH_DENSITY) + 1


@pytest.mark.parametrize("seed", range(3))
def test_students_tails_take_no_outliers_in_when_dependence_is_weak(seed):
    x = contaminated(member("student", 0.2), 1000, 0.05, seed)
    assert set(range(50)) <= set(mmdcop.fit(x, "student", method="reweighted").outliers)
    x = contaminated(member("clayton", 0.2), 1000, 0.05, seed)
    assert mmdcop.select(x, families=["clayton", "student"]).leaders[0] == "clayton"


def test_select_knows_independence_and_a_close_call():
    chosen = mmdcop.select(np.random.default_rng(1).random((400, 2)))
    assert (chosen.best.copula, chosen.best.params) == (mmdcop.copula("independence"), {})
    assert "Too close to tell apart" in chosen.summary()
    assert "fixes tau at 0" in chosen.best.summary()
    assert chosen.best.gof(n_resamples=99, rng=0).pvalue > 0.05
    assert mmdcop.fit(member("frank").rvs(400, rng=0), "independence").gof(rng=0).pvalue == 0.001
    for families, cause in [
        ([], "empty"),
        (["marshall_olkin"], "no density"),
        ("gumble", "gumbel"),
    ]:
        with pytest.raises(ValueError, match=cause):
            mmdcop.select(member("frank").rvs(50, rng=0), families=families)


@pytest.mark.parametrize("name", ["clayton", "student", "marshall_olkin"])
def test_the_statistic_is_n_times_the_squared_mmd(name):
    x = contaminated(member(name), 400)
    fit = mmdcop.fit(x, name)
    direct = mmdcop.mmd_distance(fit, x, transform="probit", gamma=goodness.KERNEL.gamma)
    assert fit.gof(n_resamples=1).statistic == pytest.approx(400 * direct**2, rel=0.01)


@pytest.mark.parametrize(
    ("method", "ties"), [("mmd", None), ("reweighted", None), ("mmd", "a cap")]
)
def test_p_values_are_uniform_under_the_model(method, ties):
    pvalues = []
    for seed in range(60):
        x = TIES.get(ties, np.asarray)(member("clayton").rvs(150, rng=seed))
        pvalues.append(mmdcop.fit(x, "clayton", method=method).gof(n_resamples=19, rng=99 + seed))
    assert stats.kstest([test.pvalue - 0.025 for test in pvalues], "uniform").pvalue > 0.01


def test_only_a_test_of_all_rows_rejects_for_outliers():
    x = contaminated(member("frank"))
    of_all, of_kept = (
        mmdcop.fit(x, "frank", method=method).gof(n_resamples=99, rng=0)
        for method in ("mmd", "reweighted")
    )
    assert of_all.pvalue == 0.01 < 0.05 < of_kept.pvalue
    assert of_kept.n < 951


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


@pytest.mark.parametrize("name", WITH_DENSITY)
def test_uses_of_a_copula_match_pyvinecopulib(name):
    x = member(name).rvs(300, rng=0)
    fit = mmdcop.fit(x, name)
    model, theirs, (u, v) = fit.copula, fit.to_pyvinecopulib(), x.T
    assert np.allclose(model.conditional_cdf(v, u=u), theirs.hfunc1(x))
    assert np.allclose(model.conditional_cdf(u, v=v), theirs.hfunc2(x))
    assert np.allclose(model.conditional_ppf(v, u=u), theirs.hinv1(x), atol=1e-6)
    assert np.allclose(model.conditional_ppf(u, v=v), theirs.hinv2(x), atol=1e-6)
    assert np.allclose(model.tail_dependence, theirs.taildep[[0, 1, 0, 1], [0, 1, 1, 0]])
    ranks = pv.to_pseudo_obs(x)
    expected = theirs.loglik(ranks), theirs.aic(ranks), theirs.bic(ranks)
    assert (fit.loglik, fit.aic, fit.bic) == pytest.approx(expected, rel=1e-6)
    draws = theirs.sample(2**13, qrng=True, seeds=[0])
    assert model.spearman_rho == pytest.approx(stats.spearmanr(draws)[0], abs=0.003)
    drawn = np.column_stack([model.conditional_rvs(v=v, rng=1), v])
    assert stats.kstest(theirs.hfunc2(drawn), "uniform").pvalue > 0.01
    assert mmdcop.from_json(fit.to_json()) == model


def test_closed_forms():
    assert mmdcop.copula("gaussian", rho=0.9).spearman_rho == pytest.approx(
        6 / np.pi * np.arcsin(0.45)
    )
    model = mmdcop.copula("marshall_olkin_2", alpha=0.3, beta=0.8)
    assert model.spearman_rho == pytest.approx(3 * 0.24 / (0.6 + 1.6 - 0.24), abs=1e-5)
    assert model.tail_dependence == (0, 0.3, 0, 0)
    with pytest.raises(ValueError, match="range"):
        mmdcop.copula("clayton", theta=40).to_pyvinecopulib()


def test_the_likelihood_of_ties_is_pyvinecopulibs():
    x = TIES["5-point scales"](member("gumbel").rvs(500, rng=0))
    fit = mmdcop.fit(x, "gumbel", method="cml")
    ends = [(stats.rankdata(x, how, axis=0) - less) / 500 for how, less in (("max", 0), ("min", 1))]
    theirs = fit.to_pyvinecopulib().with_var_types(["d", "d"])
    assert fit.loglik == pytest.approx(theirs.loglik(np.hstack(ends)), rel=1e-5)


def test_draws_have_the_margins_of_the_kept_rows():
    x = np.exp(5 * contaminated(member("clayton")))
    x[:50, 1] += 1e6
    draws = mmdcop.fit(x, "clayton", method="reweighted").rvs(5000, rng=0)
    assert stats.ks_2samp(draws[:, 1], x[50:, 1]).pvalue > 0.5 and draws.max() < 1e3
    assert stats.kendalltau(*draws.T)[0] == pytest.approx(0.5, abs=0.04)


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


def test_the_command_needs_no_family(tmp_path, capsys):
    x = member("clayton", 0.7).rvs(400, rng=0)
    x[[5, 8]] = [[np.nan, 1], [0.0001, 0.9999]]
    np.savetxt(tmp_path / "data.csv", x, delimiter=",", header="A title\n\na,b", comments="")
    command = ["fit", str(tmp_path / "data.csv"), "--missing", "drop", "--n-resamples", "49"]
    assert main([*command, "--plot", str(tmp_path / "fit.svg")]) == 0
    screen = capsys.readouterr().out
    assert len(screen.splitlines()) <= 24 and "Suspect lines: 12" in screen
    assert "1 set aside" in (tmp_path / "fit.svg").read_text()
    assert main([*command, "--json", "--among", "clayton", "frank"]) == 0
    out = capsys.readouterr().out
    report, fit = json.loads(out), mmdcop.fit(x, "clayton", method="reweighted", missing="drop")
    assert (report["suspect_lines"], report["selection"]["leaders"]) == ([12], ["clayton"])
    assert report["gof"]["pvalue"] == fit.gof(n_resamples=49, rng=0).pvalue
    assert mmdcop.from_json(out) == fit.copula


def test_progress_shows_only_when_asked(monkeypatch, capsys):
    monkeypatch.setattr(progress, "MOMENT", 0)
    fit = mmdcop.fit(member("frank").rvs(100, rng=0), "frank", method="reweighted")
    fit.gof(n_resamples=9)
    assert capsys.readouterr().err == ""
    with progress.shown():
        fit.gof(n_resamples=9)
    err = capsys.readouterr().err
    assert "Test of fit: 100%" in err and "Outliers" not in err
