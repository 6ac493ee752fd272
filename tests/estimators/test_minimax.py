"""The bandwidth for the worst case."""

import numpy as np
import pytest

import mmdcop
from mmdcop.cli.main import main
from mmdcop.estimators.minimax import RULES
from mmdcop.study.figures.looks import estimator_looks
from tests.helpers import run_experiment, study_with


@pytest.mark.parametrize("transform", RULES)
@pytest.mark.parametrize("family", ["gaussian", "clayton_90", "gumbel", "frank"])
def test_it_is_the_papers_estimator_with_the_gamma_of_the_rule(family, transform):
    rule = RULES[transform]
    sign = -1 if family in ("gaussian", "clayton_90") else 1
    for tau, gamma in {0.2: rule.weak[family.partition("_")[0]], 0.7: rule.strong}.items():
        x = mmdcop.copula(family, tau=sign * tau).rvs(400, rng=1)
        fit = mmdcop.fit(x, family, transform=transform, gamma="minimax")
        fixed = mmdcop.fit(x, family, transform=transform, gamma=gamma)
        assert (fit.gamma, fit.tau, fit.confint()) == (gamma, fixed.tau, fixed.confint())


def test_a_batch_gives_what_single_fits_give_on_both_sides_of_the_limit(tmp_path):
    keys = {"family": "gaussian", "tau": 0.375, "n": 200, "replications": 12}
    keys |= {"estimators": "minimax_identity", "gamma": [0.2, 0.3]}
    study = study_with(tmp_path, {"experiments": {"mine": keys}})
    table, _ = run_experiment(study.experiments["mine"], tmp_path)
    samples = [study.replicate(k, family="gaussian", tau=0.375, n=200)[0] for k in range(12)]
    fits = [mmdcop.fit(x, "gaussian", gamma="minimax") for x in samples]
    assert {fit.gamma for fit in fits} == {0.1, 0.35}
    assert table["bias"].item() == pytest.approx(np.mean([fit.tau for fit in fits]) - 0.375)


def test_it_resists_a_cluster_at_the_edge_of_strong_dependence():
    x = mmdcop.copula("gaussian", tau=0.8).rvs(4000, rng=2)
    x[:200] = [0.3, 0.65] + 0.001 * np.random.default_rng(2).random((200, 2))
    paper, minimax = (abs(mmdcop.fit(x, "gaussian", gamma=g).tau - 0.8) for g in (None, "minimax"))
    assert minimax < 0.7 * paper


@pytest.mark.parametrize(
    ("family", "options", "cause"),
    [
        ("student", {}, "not for student"),
        ("frank", {"kernel": "exp_l1"}, "Gaussian kernel"),
        ("frank", {"solver": "descent"}, "not for 'descent'"),
    ],
)
def test_it_is_refused_where_it_was_not_derived(family, options, cause):
    x = mmdcop.copula("frank", tau=0.5).rvs(100, rng=0)
    with pytest.raises(ValueError, match=f"derived only for.*{cause}"):
        mmdcop.fit(x, family, gamma="minimax", **options)


def test_the_command_reports_the_gamma(tmp_path, capsys):
    np.savetxt(
        tmp_path / "x.csv", mmdcop.copula("gaussian", tau=0.8).rvs(300, rng=0), delimiter=","
    )
    assert main(["fit", str(tmp_path / "x.csv"), "--family", "gaussian", "--gamma", "minimax"]) == 0
    assert "gamma = 0.1, exact solver; gamma chosen" in capsys.readouterr().out


def test_our_estimators_change_neither_all_nor_the_looks_of_a_users(tmp_path):
    keys = {"family": "frank", "tau": 0.5, "estimators": "all"}
    changes = {"estimators": {"wide": {"gamma": 0.5}}, "experiments": {"mine": keys}}
    study = study_with(tmp_path, changes)
    names = {cell["estimator"] for cell in study.experiments["mine"].cells()}
    assert names == {"cml", "itau", "mmd_identity", "mmd_probit", "wide"}
    assert estimator_looks(study.config)["wide"].place == 4


@pytest.mark.parametrize(("block", "gamma"), [({"color": "red"}, "minimax"), ({"gamma": 0.3}, 0.3)])
def test_a_users_block_changes_ours_unless_it_is_whole(tmp_path, block, gamma):
    config = study_with(tmp_path, {"estimators": {"minimax_probit": block}}).config
    assert config.estimators["minimax_probit"].gamma == (gamma,)
    assert config.estimators[config.experiments["trade_off"].estimators[-1]].gamma == ("minimax",)
