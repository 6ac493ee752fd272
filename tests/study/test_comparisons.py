import numpy as np
import pytest

from mmdcop.study.analysis.ratios import paired_ratios
from mmdcop.study.config import ConfigError
from tests.study.helpers import run


@pytest.mark.parametrize(("y", "power"), [("mse", 1), ("rmse", 0.5)])
def test_the_error_of_a_ratio_is_that_of_a_paired_bootstrap(tmp_path, y, power):
    keys = {"estimators": ["cml", "itau"], "epsilon": 0, "replications": 400}
    study, table, fits = run(tmp_path, plot={"relative_to": "cml", "y": y}, **keys)
    found = paired_ratios(study.experiments["x"], table, tmp_path / "x.parquet", study.plots["x"])
    squares = (
        fits.pivot(index="replicate", columns="cell", values="estimate").to_numpy() - 0.5
    ) ** 2
    means = squares[np.random.default_rng(0).integers(400, size=(2000, 400))].mean(axis=1)
    assert found["ratio"].tolist() == pytest.approx([1, table[y][1] / table[y][0]])
    assert found["ratio_se"].tolist() == pytest.approx(
        [0, np.std((means[:, 1] / means[:, 0]) ** power)], rel=0.1
    )


@pytest.mark.parametrize(
    ("plot", "cause"),
    [
        ({"relative_to": "nobody"}, "nobody"),
        ({"relative_to": "cml", "y": "bias"}, "says little"),
        ({"x": "epsilon", "xscale": "log"}, "needs positive numbers"),
        ({"width": 85}, "write a unit"),
        ({"title": r"$\nosuch$", "math": True}, "cannot be drawn"),
    ],
)
def test_a_plot_that_cannot_be_drawn_is_refused_at_once(tmp_path, plot, cause):
    with pytest.raises(ConfigError, match=cause):
        run(tmp_path, plot=plot)
