"""Every key of the config. `config/README.md` explains them."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    WithJsonSchema,
    create_model,
    model_validator,
)

from mmdcop._utils.names import choose
from mmdcop.copulas import FAMILIES
from mmdcop.data.missing import MIN_ROWS
from mmdcop.estimators.options import DEFAULT, MMD_OPTIONS
from mmdcop.estimators.registry import METHODS, STARTS
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.uncertainty import MOST_CONTAMINATION
from mmdcop.mmd.kernels import PROFILES, TRANSFORMS
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS
from mmdcop.study.config.labels import Labelled, check_mathematics
from mmdcop.study.config.names import MEASURES, TAKEN_NAMES, free_column
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.config.theory import CHECKS
from mmdcop.study.fields import (
    Block,
    Checked,
    FamilyName,
    Name,
    Number,
    OneOrMore,
    Pair,
    Share,
    Sweep,
    Text,
    among,
    as_list,
    expand_grid,
    number,
    whole,
    word_or_number,
)
from mmdcop.study.fitting.columns import FIT_KEYS, SAMPLE_KEYS
from mmdcop.study.measures.rejection import USUAL_LEVEL
from mmdcop.study.methods.estimands import BUILT_IN, PARAMETERS, TAU, Estimand
from mmdcop.study.methods.method import DEFAULT_INTERVAL, Method
from mmdcop.study.methods.registry import LIBRARY_METHODS
from mmdcop.study.populations.margins import Margins
from mmdcop.study.populations.registry import SOURCE_KEYS
from mmdcop.study.user_code.blocks import (
    FunctionBlock,
    FunctionKeys,
    function_among_names,
    option_value,
)

# Beyond these, a number is far more likely a slip of the finger than a wish.
MAX_N = 1_000_000
MAX_REPLICATIONS = 1_000_000
MAX_CELLS = 500_000
MAX_SAMPLE_CELLS = 10_000_000  # n·d, as for `fit_elliptical`

PAPER_SCENARIOS = (
    *("uniform", "top_left", "bottom_left", "diagonal"),
    *("gaussian_weak", "gaussian_neg", "frank_neg", "clayton", "student"),
)
SAME_FAMILY = "same"
ESTIMATE = "estimate"  # as a plot's `y`, the single estimates
SHARED_OPTIONS = ("gamma", "exponent")  # a function's numbers may go in the columns of MMD's
GAMMA_WORDS = {"default": None, "auto": "auto"}

SampleSize: TypeAlias = Annotated[int, whole(MIN_ROWS, MAX_N)]
Scale: TypeAlias = Annotated[str, among(("linear", "log"), "scale")]
NUMBER_OR_TEXT: Any = {"type": ["number", "string"]}
# Checked with the experiment, whose estimators may add columns.
Column: TypeAlias = Annotated[
    str, WithJsonSchema({"anyOf": [{"enum": [*SAMPLE_KEYS, *FIT_KEYS]}, {"type": "string"}]})
]
ONE_MEASURE = {"anyOf": [{"enum": [*MEASURES, ESTIMATE]}, {"type": "string"}]}
ONE_OR_MORE_MEASURES = {"anyOf": [ONE_MEASURE, {"type": "array", "items": ONE_MEASURE}]}
Replications: TypeAlias = Annotated[int, whole(1, MAX_REPLICATIONS)]
Where: TypeAlias = dict[Column, Sweep[Annotated[Any, BeforeValidator(str)]]]


def _colour(text: str) -> str:
    digits = text.removeprefix("#")
    if len(digits) == 6 and set(digits.lower()) <= set("0123456789abcdef"):
        return f"#{digits}"
    from matplotlib import colors  # slow to import, and needed only for a colour's name

    if not colors.is_color_like(text):
        raise ValueError(f"{text!r} is not a colour; give a name such as teal, or '#0072B2'")
    return colors.to_hex(text)


def _folder(text: str) -> str:
    if not text.strip() or set(text) & set("{}\n"):
        raise ValueError(
            f"{text!r} cannot be a folder: it is empty, or holds a brace or line break"
        )
    return str(Path(text).expanduser())


def _inches(value: Any) -> float:
    per_inch = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}
    text = str(value).strip()
    inches = (
        number(text[:-2].strip()) / per_inch[text[-2:]] if text[-2:] in per_inch else number(text)
    )
    if not 2 <= inches <= 20:
        raise ValueError(f"{value} is not from 2 to 20 inches; write a unit, as in 85mm")
    return inches


class MmdKeys(Block):
    """The grids of MMD's options. An experiment's own take the place of its estimators'."""

    kernel: Sweep[Annotated[str, among(PROFILES, "kernel")]] = (str(DEFAULT.kernel),)
    transform: Sweep[Annotated[str, among(TRANSFORMS, "transform")]] = (DEFAULT.transform,)
    gamma: Sweep[Annotated[float | str | None, word_or_number(GAMMA_WORDS, "gamma")]] = (
        DEFAULT.gamma,
    )
    exponent: Sweep[Number] = (DEFAULT.exponent,)
    solver: Sweep[Annotated[str, among(SOLVERS, "solver")]] = (DEFAULT.solver,)
    start: Sweep[Annotated[str | float, word_or_number({s: s for s in STARTS}, "start")]] = (
        DEFAULT.start,
    )
    start_range: Pair[Number] | None = DEFAULT.start_range
    points: Annotated[str, among(POINT_SETS, "point set")] = DEFAULT.points
    cap: bool = DEFAULT.cap

    @model_validator(mode="after")
    def _auto_stands_alone(self) -> Self:
        if "auto" in self.gamma and len(self.gamma) > 1:
            raise ValueError("gamma: auto has no place in a grid; give it an estimator of its own")
        return self

    def typed_options(self) -> dict[str, Any]:
        """Give those of the options that the config states."""
        return {key: getattr(self, key) for key in MMD_OPTIONS if key in self.model_fields_set}


class EstimatorBlock(Labelled, MmdKeys, FunctionKeys):
    method: Annotated[str, among([*METHODS, *LIBRARY_METHODS], "method")] = "mmd"
    ours: bool = False
    color: Annotated[str, AfterValidator(_colour)] | None = None
    families: Sweep[Annotated[str, among([*FAMILIES, "independence"], "family")]] | None = None

    @property
    def takes_kernel(self) -> bool:
        return not self.function and self.method in METHODS and METHODS[self.method].takes_kernel

    def library_methods(self) -> list[Method]:
        """Make one method for each combination of its options, which quotes do not make text."""
        read = (tuple((key, option_value(x)) for key, x in each) for each in self.combinations())
        return [LIBRARY_METHODS[self.method](options, self.families) for options in read]

    @model_validator(mode="after")
    def _options_suit_the_method(self) -> Self:
        if self.function and "method" in self.model_fields_set:
            raise ValueError("give a method or a function, not both")
        if self.call_keys and not self.function:
            raise ValueError("files, version, seconds and timeout are for a function of your own")
        if not self.takes_kernel and self.typed_options():
            raise ValueError(f"only method mmd takes {', '.join(self.typed_options())}")
        if self.method in LIBRARY_METHODS:
            self.library_methods()
        elif self.families:
            raise ValueError("families is for the methods select and vine")
        elif self.options and not self.function:
            raise ValueError("options are for a function of your own, and for elliptical and vine")
        for name in filter(TAKEN_NAMES.fullmatch, self.options if self.function else ()):
            if name not in SHARED_OPTIONS or any(
                isinstance(x, str | None) for x in self.options[name]
            ):
                problem = f"an option becomes a column, and {name!r} is taken"
                raise ValueError(f"{problem}; call it my_{name}, say, here and in your function")
        return self


class Test(Block):
    n_resamples: Annotated[int, whole(1, 100_000)] = 99
    level: Annotated[Share, Field(gt=0)] = USUAL_LEVEL

    @model_validator(mode="after")
    def _can_reject(self) -> Self:
        if 1 / (self.n_resamples + 1) > self.level:
            raise ValueError(
                f"with {self.n_resamples} resamples, no p-value is {self.level:g} or less"
            )
        return self


class Intervals(Block):
    method: Sweep[Annotated[str, among([*INTERVAL_METHODS, DEFAULT_INTERVAL], "interval method")]]
    confidence_level: Annotated[Share, Field(gt=0)] = 0.95
    n_resamples: Annotated[int, whole(2, 100_000)] = 100
    subsample_size: Annotated[int, whole(3, MAX_N)] | None = None
    block_length: Annotated[int, whole(1, MAX_N)] | None = None
    contamination: Annotated[Share, Field(le=MOST_CONTAMINATION)] | None = None


def _measure_names(given: Any) -> str | tuple[str, ...] | None:
    names = tuple(dict.fromkeys(map(str, expand_grid(given)))) if given is not None else (None,)
    return names[0] if len(names) == 1 else names


def _two_settings(given: Any) -> Any:
    if len(as_list(given)) != 2:
        raise ValueError(f"a map is over two settings, as in [u, v], not {given!r:.60}")
    return given


class TopUp(Block):
    where: Where
    replications: Replications


class Plot(Block):
    """A plot gives settings their places in a figure, and any other that varies is given one."""

    name: Name | None = None
    x: Column | None = None
    y: Annotated[Any, Checked(_measure_names, ONE_OR_MORE_MEASURES)] = None
    map: Annotated[tuple[Column, Column], BeforeValidator(_two_settings)] | None = None
    worst_over: Sweep[Column] = ()
    limit: bool = False
    check: Annotated[str, among(CHECKS, "check")] | None = None
    lines: Sweep[Column] = ()
    dashes: Column | None = None
    panels: Sweep[Column] = ()
    where: Where = Field(default_factory=dict)
    title: Text | None = None
    math: bool = False
    relative_to: str | None = None
    scales: Annotated[str, among(("shared", "free"), "choice of scales")] | None = None
    xscale: Scale | None = None
    yscale: Scale | None = None
    width: Annotated[float, BeforeValidator(_inches), WithJsonSchema(NUMBER_OR_TEXT)] | None = None
    note: bool = True

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        if self.math:
            check_mathematics(self.title)
        return self

    @property
    def placed(self) -> list[str]:
        """The settings that this plot gives a place."""
        drawn = (self.x, *(self.map or ()), *self.lines, self.dashes, *self.panels)
        return [key for key in (*drawn, *self.worst_over) if key]

    @property
    def measures(self) -> tuple[str, ...]:
        """List the measures under `y`, which are none if the table is to decide."""
        return tuple(as_list(self.y)) if self.y else ()

    def by_measure(self) -> list[Self]:
        """Split it into plots of one measure each."""
        return [self.model_copy(update={"y": y}) for y in self.measures] or [self]


class Drawing(Plot):
    """A plot, with what the rest of the config decides about it."""

    by_exact: tuple[str, ...] = ()  # estimators drawn by `exact`, and not by their first solver
    is_ours: bool = False  # whether it is part of the default run, and not of the paper


def _estimands(given: Any) -> tuple[Estimand, ...]:
    found = []
    for item in as_list(given) or [None]:
        if function := function_among_names(item):
            found.append(Estimand(function.name, function))
        else:
            known = [*BUILT_IN, *PARAMETERS]
            found += [Estimand(choose(str(name), known, "estimand")) for name in expand_grid(item)]
    names = [each.name for each in dict.fromkeys(found)]
    for each in found:
        if each.function and (names.count(each.name) > 1 or each.name in (*BUILT_IN, *PARAMETERS)):
            raise ValueError(f"the name {each.name!r} is taken; rename that function")
    return tuple(dict.fromkeys(found))


_SOURCE_KEYS: dict[str, Any] = SOURCE_KEYS


class ExperimentBlock(create_model("Sources", __base__=MmdKeys, **_SOURCE_KEYS)):  # type: ignore[misc]
    """An experiment has these keys, and those of every source of rows."""

    margins: Margins = ()
    fitted_family: Sweep[Annotated[str, among([*FAMILIES, SAME_FAMILY], "family")]] = (SAME_FAMILY,)
    estimand: Annotated[Any, Checked(_estimands, {"type": ["string", "object", "array"]})] = (TAU,)
    measures: dict[
        Annotated[Name, AfterValidator(partial(free_column, what="a measure"))], FunctionBlock
    ] = Field(default_factory=dict)
    test: Test | None = None
    minima: bool = False
    outliers: Sweep[str] = ()
    epsilon: Sweep[Share] = (0.0,)
    n: Sweep[SampleSize] = (1000,)
    estimators: Sweep[str] = ("cml", "itau", "mmd_identity", "mmd_probit")
    replications: Replications = 200
    top_up: OneOrMore[TopUp] = ()
    intervals: Intervals | None = None
    plot: OneOrMore[Plot] = ()
    ours: bool = False


class Timing(Block):
    family: Sweep[FamilyName]
    tau: Number = 0.5
    n: SampleSize = 1000
    replications: Annotated[int, whole(2, 10_000)] = 30

    @property
    def seconds(self) -> float:
        """The rough time for all the families, of which `sgd` takes most."""
        return len(self.family) * (2 + 0.4 * self.replications * max(1, self.n / 1000))


class Config(Block):
    seed: Annotated[int, whole(0, 2**63)]
    output: Annotated[Text, AfterValidator(_folder)] = "."
    only: Sweep[str] | None = None
    skip: Annotated[Sweep[str] | None, BeforeValidator(lambda names: names or None)] = None
    refit: Annotated[str, among(["failures"], "thing to refit")] | None = None
    outliers: dict[Name, Scenario] = Field(default_factory=dict)
    estimators: dict[Name, EstimatorBlock] = Field(default_factory=dict)
    experiments: dict[Name, ExperimentBlock] = Field(default_factory=dict)
    timing: Timing | None = None

    @property
    def results(self) -> Path:
        return Path(self.output) / "results"
