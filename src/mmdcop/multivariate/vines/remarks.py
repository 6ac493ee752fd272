"""What a user is told about a fitted vine and its draws, in words."""

from collections.abc import Sequence

from mmdcop.copulas import Copula

TIES_BY_LIKELIHOOD = "Past the first tree, tied pairs are fitted by likelihood, which is fragile."


def on_duplicates(names: str) -> str:
    return f"{names} are perfectly dependent, so no density fits. Drop one."


def on_their_bound(pair: str, model: Copula) -> str:
    return (
        f"The pair {pair} is at pyvinecopulib's bound: {model}. The best member of "
        "the family may lie beyond it, where a fit of the two columns alone can reach."
    )


def on_our_bound(pair: str, model: Copula, advice: Sequence[str]) -> str:
    return " ".join([f"The pair {pair} is on the boundary of its range: {model}.", *advice])


def on_given_ties(names: Sequence[str]) -> list[str]:
    if not names:
        return []
    return [
        f"Some pairs are given a tied column ({', '.join(names)}). They take up the dependence "
        "within its tied blocks, which draws then overstate."
    ]


def on_extreme_given(name: str, least_level: float) -> str:
    return (
        f"The given value of {name} is too extreme for a vine. The draws use the "
        f"value whose tail probability is {least_level:g} instead."
    )
