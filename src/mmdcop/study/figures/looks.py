"""How each estimator is called and drawn, which is the same in every figure."""

from dataclasses import dataclass
from itertools import chain, cycle

from mmdcop._utils.palette import ESTIMATOR_COLOURS, MARKERS, OTHER_COLOURS
from mmdcop._utils.text import as_mathematics
from mmdcop.study.config.labels import Labelled
from mmdcop.study.config.schema import Config
from mmdcop.study.figures.scenario_words import described
from mmdcop.study.settings import NO_OUTLIERS


@dataclass(frozen=True)
class Look:
    label: str
    color: str
    marker: str
    place: int  # among the config's estimators, which decides its dash
    stated: dict[str, str]  # those of color, marker and linestyle that the config gives


def estimator_looks(config: Config) -> dict[str, Look]:
    chosen = {block.color.upper() for block in config.estimators.values() if block.color}
    spare = [c for c in ESTIMATOR_COLOURS[4:] + OTHER_COLOURS if c not in chosen] or ["0.4"]
    colours = chain(ESTIMATOR_COLOURS[:4], cycle(spare))  # the paper's four keep their colours
    taken = {block.marker for block in config.estimators.values()}
    markers = [each for each in MARKERS if each not in taken] or list(MARKERS)
    looks = {}
    for place, (name, block) in enumerate(config.estimators.items()):
        keys = {key: getattr(block, key) for key in ("color", "marker", "linestyle")}
        colour, marker = next(colours), markers[(place + place // len(markers)) % len(markers)]
        stated = {key: value for key, value in keys.items() if value}
        looks[name] = Look(
            label_of(name, block), block.color or colour, block.marker or marker, place, stated
        )
    return looks


def scenario_labels(config: Config) -> dict[str, str]:
    labels = {name: label_of(name, block) for name, block in config.outliers.items()}
    return labels | {NO_OUTLIERS: "No outliers"}


def label_of(name: str, block: Labelled) -> str:
    return as_mathematics(block.label) if block.label and block.math else block.label or name


def scenario_descriptions(config: Config) -> dict[str, str]:
    return {name: described(scenario) for name, scenario in config.outliers.items()}
