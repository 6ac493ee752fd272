"""What a valid config does that its author may not expect."""

from collections.abc import Iterator, Mapping
from typing import Any

from mmdcop.study.config.experiment import Experiment


def inherited(name: str, base: Mapping[str, Any], changes: Mapping[str, Any]) -> Iterator[str]:
    """For an experiment that a user's file shares its name with."""
    theirs, ours = (keys.get("experiments", {}).get(name) or {} for keys in (base, changes))
    if ours and (keys := [key for key in theirs if key not in ours]):
        yield f"{name} inherits from the paper's config: {', '.join(keys)}"


def rounded_outliers(experiment: Experiment) -> Iterator[str]:
    """Where round(ε·n) makes two shares the same, or a share no outlier at all."""
    by_count: dict[tuple[int, int], set[float]] = {}
    for part in experiment.parts:
        for population in part.populations:
            shares = by_count.setdefault((population.n, population.outlier_count), set())
            shares.add(population.epsilon)
    phrases: dict[int, list[str]] = {}
    for (n, count), shares in sorted(by_count.items()):
        if len(shares - {0}) > (count > 0):
            listed = " or ".join(f"{share:g}" for share in sorted(shares - {0}))
            phrases.setdefault(n, []).append(
                f"ε = {listed} gives {count or 'no'} outlier{'' if count == 1 else 's'}"
            )
    for n, found in list(phrases.items())[:3]:
        yield f"Warning: in {experiment.name}, at n = {n}, {'; '.join(found[:4])}"
