import numpy as np
import pytest

import mmdcop
from mmdcop import FitWarning
from mmdcop._utils.optimise import derivatives
from mmdcop.data.ranks import Samples
from mmdcop.estimators.batch import Batch
from mmdcop.estimators.registry import make_estimator
from tests.helpers import member

RESAMPLING = ["bootstrap", "subsampling", "multiplier", "parametric"]


def true_sd(model, n, count=500, **options):
    data = np.array([model.rvs(n, rng=1000 + k) for k in range(count)])
    fits = make_estimator(model.name, **options).fit(Batch(Samples.rank(data), range(count)))
    return fits.coordinates.std(axis=0)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gaussian", {}),
        ("clayton", {"transform": "probit"}),
        ("frank", {"kernel": "exp_l1"}),
        ("student", {}),
    ],
)
def test_sandwich_matches_the_spread_over_fresh_samples(name, options):
    model = member(name)
    errors = [mmdcop.fit(model.rvs(2000, rng=k), name, **options).standard_error for k in range(10)]
    assert np.mean(errors) == pytest.approx(true_sd(model, 2000, **options)[0], rel=0.1)


@pytest.mark.parametrize("interval", RESAMPLING)
@pytest.mark.parametrize("method", ["mmd", "cml", "itau"])
def test_resampling_matches_the_spread_over_fresh_samples(method, interval):
    model = member("gumbel")
    fits = [mmdcop.fit(model.rvs(500, rng=k), "gumbel", method=method) for k in range(4)]
    ends = np.array(
        [fit.confint(interval, confidence_level=0.9, n_resamples=150, rng=0) for fit in fits]
    )
    assert np.diff(ends).mean() == pytest.approx(
        2 * 1.645 * true_sd(model, 500, method=method)[0], rel=0.2
    )
    assert all(low < fit.tau < high for fit, (low, high) in zip(fits, ends, strict=True))


def test_the_parameters_interval_is_the_image_of_taus():
    fit = mmdcop.fit(member("clayton_90").rvs(500, rng=0), "clayton_90")
    tau = -np.array(fit.confint("bootstrap", n_resamples=50, rng=1))[::-1]
    theta = fit.confint("bootstrap", parameter="theta", n_resamples=50, rng=1)
    assert theta == pytest.approx(2 * tau / (1 - tau))


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize("interval", ["sandwich", *RESAMPLING])
@pytest.mark.parametrize("seed", range(4))
def test_near_independence_intervals_stay_in_range_and_open(interval, seed):
    fit = mmdcop.fit(np.random.default_rng(seed).random((300, 2)), "clayton")
    low, high = fit.confint(interval, n_resamples=200, rng=0)
    assert 0 <= low < 0.06
    assert low + 0.01 < high < 0.3


def test_theory_that_does_not_apply_is_named():
    fit = mmdcop.fit(member("marshall_olkin").rvs(300, rng=0), "marshall_olkin")
    with pytest.warns(FitWarning, match="need not be normal"):
        fit.confint("sandwich")
    with pytest.warns(FitWarning):
        fit = mmdcop.fit(member("gumbel_90").rvs(300, rng=0), "gumbel")
    with pytest.warns(FitWarning, match="on a boundary"):
        fit.confint("sandwich")
    x = member("gaussian").rvs(300, rng=0)
    with pytest.warns(FitWarning, match="stopped short"):
        mmdcop.fit(x, "gaussian", gamma=2, solver="descent", start=-0.5).confint("sandwich")


def test_failed_resamples_are_counted():
    x = np.column_stack([np.arange(20) == 19, np.arange(20)])
    with pytest.warns(FitWarning, match="Heavy ties"):
        fit = mmdcop.fit(x, "gaussian")
    # A resample is constant if it misses the one odd row: (19/20)²⁰ = 36 % of them.
    assert fit.uncertainty("bootstrap", n_resamples=1000, rng=0).failed_resamples == pytest.approx(
        358, abs=50
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "sandwich"}, "is for MMD"),
        ({"method": "bootstap"}, "Did you mean"),
        ({"confidence_level": 95}, "between 0 and 1"),
        ({"n_resamples": 1}, "2 or more"),
        ({"method": "subsampling", "subsample_size": 50}, "from 3 to 49"),
        ({"parameter": "theta"}, "Allowed: tau, rho"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(ValueError, match=message):
        mmdcop.fit(member("gaussian").rvs(50, rng=0), "gaussian", method="cml").confint(**options)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
@pytest.mark.parametrize(
    "model",
    [
        mmdcop.copula("student", tau=0.5, df=8),
        mmdcop.copula("student", tau=0.9, df=4),
        mmdcop.copula("marshall_olkin_2", alpha=0.3, beta=0.7),
        mmdcop.copula("marshall_olkin_2", alpha=0.05, beta=0.9),
    ],
    ids=repr,
)
def test_both_parameters_are_covered(model):
    found = [mmdcop.fit(model.rvs(150, rng=k), model.name).uncertainty() for k in range(100)]
    for name, value in model.params.items():
        low, high = np.transpose([each.intervals[name] for each in found])
        assert np.mean((low <= value) & (value <= high)) >= 0.9


def test_enough_rows_bound_df_on_both_sides():
    low, high = mmdcop.fit(member("student").rvs(5000, rng=0), "student").confint(parameter="df")
    assert 2.5 < low < 4 < high < 7


@pytest.mark.parametrize("transform", ["identity", "probit"])
@pytest.mark.parametrize("name", ["student", "clayton", "gumbel_90"])
def test_the_curvature_holds_to_a_smooth_end_of_the_range(name, transform):
    sample = Samples.rank(member(name, 0.1).rvs(300, rng=4)[None])
    estimator = make_estimator(name, transform=transform)
    curve = Batch(sample, [0]).curves(estimator.family, estimator.kernel)
    end = min(curve.bounds[-1], key=abs)
    at = np.column_stack([[0.1, 0.1], [end, end + np.sign(end) * 0.01]])[:, -len(curve.axes) :]
    at_end, further_in = derivatives(curve, np.array([0, 0]), at)[2][:, -1, -1]
    assert at_end == pytest.approx(further_in, rel=0.1)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_near_perfect_dependence_is_covered():
    model = member("gaussian", 0.98)
    fits = [mmdcop.fit(model.rvs(150, rng=k), "gaussian") for k in range(30)]
    low, high = np.transpose([fit.confint(n_resamples=400, rng=0) for fit in fits])
    assert np.mean((low <= 0.98) & (high >= 0.98)) >= 0.9
    assert low.min() > 0.94


def test_inversion_agrees_with_the_sandwich_where_both_hold():
    fit = mmdcop.fit(member("frank").rvs(400, rng=0), "frank")
    assert fit.confint("inversion", rng=0) == pytest.approx(fit.confint("sandwich"), abs=0.015)


def test_a_legacy_generator_seeds_everything():
    def run():
        x, rng = member("frank").rvs(100, rng=0), np.random.RandomState(0)
        fit = mmdcop.fit(x, "frank", solver="sgd", rng=rng)
        return fit.tau, mmdcop.fit(x, "frank").confint("bootstrap", n_resamples=20, rng=rng)

    assert run() == run()


def test_an_option_chooses_its_interval_or_is_said_to_have_no_effect():
    fit = mmdcop.fit(member("frank").rvs(300, rng=0), "frank")
    assert fit.uncertainty(block_length=30, n_resamples=20).block_length == 30
    assert fit.uncertainty(subsample_size=30, n_resamples=20).method == "subsampling"
    with pytest.warns(mmdcop.FitWarning, match="block_length has no effect"):
        fit.confint("sandwich", block_length=30)


@pytest.mark.filterwarnings("ignore::mmdcop.FitWarning")
def test_a_standard_error_that_does_not_shrink_is_called_an_upper_bound():
    fit = mmdcop.fit(member("gaussian", -0.3).rvs(5000, rng=0), "clayton", method="cml")
    assert "upper bounds" in fit.uncertainty(n_resamples=20, rng=0).notes[0]
