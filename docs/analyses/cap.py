"""Are the published bandwidths consistent with the authors' cap on θ?

Run `mmdcop run config/thorough.yaml --config only=cap` first. The authors had 200 replicates for
each cell, with new samples for each γ. We redraw such studies from our replicates, and count how
often the γ with the least worst-case MSE is then within a factor 1.5 of the published one.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from mmdcop import FAMILIES

ESTIMATES = Path("thorough/results/estimates/cap.parquet")
STUDIES = 1000
THEIR_REPLICATIONS = 200
FACTOR = 1.5


def main() -> None:
    keys = ["family", "transform", "estimator"]
    fits = pd.read_parquet(ESTIMATES, columns=[*keys, "gamma", "tau", "replicate", "estimate"])
    fits["square"] = (fits["estimate"] - fits["tau"]) ** 2
    rng = np.random.default_rng(0)
    print(f"{'':36}{'published':>10}{'best γ':>8}{'MSE there ÷ least':>19}{'studies near it':>17}")
    for (family, transform, estimator), rows in fits.groupby(keys, observed=True):
        cells = rows.pivot(index=["gamma", "tau"], columns="replicate", values="square")
        worst = cells.mean(axis=1).groupby("gamma").max()
        draws = (STUDIES, THEIR_REPLICATIONS)
        redrawn = pd.DataFrame([rng.choice(c, draws).mean(axis=1) for c in cells.to_numpy()])
        best = redrawn.set_index(cells.index).groupby("gamma").max().idxmin()
        published = FAMILIES[family].default_gamma[transform]
        share = np.mean(np.maximum(best / published, published / best) <= FACTOR + 1e-9)
        numbers = f"{published:10g}{worst.idxmin():8g}{worst[published] / worst.min():19.2f}"
        print(f"{family:10}{estimator:26}{numbers}{share:17.1%}")


if __name__ == "__main__":
    main()
