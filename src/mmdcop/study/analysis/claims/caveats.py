"""What a reader should know beside each verdict. Any number in a caveat comes from the run.

Each function takes the table of every experiment that ran, by name.
"""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import pandas as pd

from mmdcop._utils.text import listed
from mmdcop.study.analysis.bandwidths import worst_over_truth
from mmdcop.study.analysis.claims.evidence import paper_cells
from mmdcop.study.analysis.table import Table
from mmdcop.study.config import paper

Tables: TypeAlias = Mapping[str, Table]
Caveat: TypeAlias = Callable[[Tables], str]

WORST_CASE = "worst_case"  # the experiment


def saying(text: str) -> Caveat:
    """Make a caveat that depends on no result."""
    return lambda tables: text


def kernels_by_exact(tables: Tables) -> str:
    text = "This compares the kernels under the paper's 200 steps, which stop short of the minimum."
    rows = worst_over_truth(tables["gamma_gaussian"], epsilon=0.05, start="random")
    rows = rows[(rows["solver"] == "exact") & rows["estimator"].isin(paper.MMD)]
    if rows.empty:
        return text
    best = rows.pivot_table("mse", "transform", "kernel", "min")
    ratios = best.drop(columns="gaussian").div(best["gaussian"], axis=0).stack()
    span = f"{ratios.min():.2f} to {ratios.max():.2f}"
    return f"{text} With the exact minimiser, the same ratios are {span}."


def sample_sizes_read(tables: Tables) -> str:
    if "gamma_by_n" not in tables:
        return "The half about n is not judged, because gamma_by_n was changed or did not run."
    return (
        "The half about n rests on the Gaussian copula at τ = 0.5 alone. Near its best γ an MSE is "
        "flat, so a best γ is hard to place."
    )


def where_mmd_loses(tables: Tables) -> str:
    cells = (
        paper_cells(tables["outlier_types"].frame).query("epsilon == 0.05").set_index("outliers")
    )
    classical = cells[cells["estimator"].isin(paper.CLASSICAL)].sort_values("mse")
    rival = classical.groupby("outliers").first()
    sentences = []
    for estimator in paper.MMD:
        own = cells[cells["estimator"] == estimator]
        theirs = rival.loc[own.index]
        margin = 2 * (own["mse_se"] ** 2 + theirs["mse_se"] ** 2) ** 0.5
        if lost := [*own.index[own["mse"] - theirs["mse"] > margin]]:
            sentences.append(
                f"At ε = 0.05, {estimator} loses to the better of CML and itau, by over two "
                f"standard errors, in {len(lost)} of {len(own)} scenarios: {listed(lost, 9)}."
            )
    return " ".join(sentences)


def worst_place(tables: Tables) -> str:
    """Set the bias under the paper's outliers against that at the worst place for them."""
    table = tables[WORST_CASE].frame if WORST_CASE in tables else pd.DataFrame()
    if not {"u", "v"} <= {*table} or (table := table.query("epsilon == 0.05")).empty:
        return f"Other outliers may do more harm; {WORST_CASE}, which looks for them, did not run."
    theirs = table[table["outliers"] == "top_left"].groupby("estimator")["bias"].first().abs()
    worst = table.dropna(subset=["u", "v"]).groupby("estimator", sort=False)["bias"]
    parts = [
        f"{sizes.abs().max():.3f} for {name}" + (f" ({theirs[name]:.3f})" if name in theirs else "")
        for name, sizes in worst
    ]
    return (
        "The paper tries few places for its outliers. With 5 % of them at the worst place, the "
        f"Gaussian copula's τ has a bias of size {listed(parts, 9)}. Brackets give that for "
        f"top-left outliers. See the experiment {WORST_CASE}."
    )


def solver_and_worst_place(tables: Tables) -> str:
    rows = tables["sample_size"].frame.query("n == 5000 and epsilon == 0.1")
    mse = rows[rows["estimator"] == "mmd_probit"].set_index("solver")["mse"]
    if "exact" not in mse:
        return worst_place(tables)
    return (
        f"The solver matters here: at n = 5000 and ε = 0.1, mmd_probit has an MSE of "
        f"{mse['descent']:.2g} by the paper's steps, and {mse['exact']:.2g} by the exact "
        f"minimiser. {worst_place(tables)}"
    )
