"""Derive the rule of gamma="minimax": one γ under weak dependence, and another under strong.

Run `mmdcop run config/minimax.yaml --config only=derivation` first. A rule's loss is the geometric
mean of its worst bias, over the four families and the values of τ.

- Under weak dependence each family has its own γ. It may raise the MSE on clean data by at most
  5 % over that of the paper's γ.
- Under strong dependence the families share a γ. Each per cent of MSE beyond those five then counts
  as a per cent of bias.
- The limit between the two has at least two of the simulated values of τ on each side.
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

from mmdcop import FAMILIES

TABLE = Path("minimax/results/tables/derivation.csv")
MOST_MSE = 1.05


def main() -> None:
    for transform, rows in pd.read_csv(TABLE).groupby("transform"):
        rows["log_bias"] = np.log(rows["bias"].abs())
        cells = {"index": ["tau", "family"], "columns": "gamma"}
        worst = rows[rows["outliers"] != "none"].pivot_table("log_bias", aggfunc="max", **cells)
        mse = rows[rows["outliers"] == "none"].pivot_table("mse", **cells)
        of_paper = [mse.loc[at, FAMILIES[at[1]].default_gamma[transform]] for at in mse.index]
        excess = np.log(mse.div(of_paper, axis=0) / MOST_MSE).clip(lower=0)

        rules = []
        for below, above in pairwise(sorted(set(rows["tau"]))[1:-1]):
            weak = worst.where(excess == 0, np.inf).loc[:below].groupby("family").agg(np.add.reduce)
            strong = (worst + excess).loc[above:].sum()
            loss = np.exp((weak.min(axis=1).sum() + strong.min()) / len(worst))
            rules.append((loss, (below + above) / 2, strong.idxmin(), weak.idxmin(axis=1)))
        loss, limit, gamma, by_family = min(rules, key=lambda rule: rule[0])
        least = np.exp(worst.min(axis=1).mean())
        print(f"{transform}: γ = {gamma:g} above |τ| = {limit:g}, and else {by_family.to_dict()}")
        print(f"  Its loss is {loss:.4f}. With the best γ in each cell it would be {least:.4f}.")


if __name__ == "__main__":
    main()
