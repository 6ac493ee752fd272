"""Every key of the config. `config/README.md` explains them."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any, Self, TypeAlias

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    create_model,
    field_validator,
    model_validator,
)

from mmdcop._utils.names import choose, unknown
from mmdcop.copulas import FAMILIES
from mmdcop.data.missing import MIN_ROWS
from mmdcop.estimators.options import DEFAULT, MMD_OPTIONS
from mmdcop.estimators.registry import GAMMA_RULES, METHODS, STARTS
from mmdcop.inference.intervals.registry import INTERVAL_METHODS
from mmdcop.inference.uncertainty import MOST_CONTAMINATION
from mmdcop.mmd.kernels import PROFILES, TRANSFORMS
from mmdcop.mmd.solvers import POINT_SETS, SOLVERS
from mmdcop.study.config.labels import Labelled
from mmdcop.study.config.names import free_column, is_taken_for_option
from mmdcop.study.config.plot_keys import Plot, Where
from mmdcop.study.config.scenarios import Scenario
from mmdcop.study.config.style import StyleFile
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
    whole,
    word_or_number,
)
from mmdcop.study.measures.measure import Best
from mmdcop.study.measures.rejection import USUAL_LEVEL
from mmdcop.study.measures.user_measure import UserMeasure
from mmdcop.study.methods.estimands import BUILT_IN, PARAMETERS, TAU, Estimand
from mmdcop.study.methods.method import DEFAULT_INTERVAL, Method
from mmdcop.study.methods.registry import LIBRARY_METHODS
from mmdcop.study.populations.margins import Margins
from mmdcop.study.populations.registry import SOURCE_KEYS
from mmdcop.study.settings import OWN, Scale
from mmdcop.study.user_code.blocks import (
    FunctionBlock,
    FunctionKeys,
    function_among_names,
)
from mmdcop.study.user_code.options import option_value

# Beyond these, a number is far more likely a slip of the finger than a wish.
MAX_N = 1_000_000
MAX_REPLICATIONS = 1_000_000
MAX_CELLS = 500_000
MAX_SAMPLE_CELLS = 10_000_000  # n·d, as for `fit_elliptical`

SAME_FAMILY = "same"
LINESTYLES = {"-": "solid", "--": "dashed", ":": "dotted", "-.": "dashdot"}
SHARED_OPTIONS = ("gamma", "exponent")  # a function's numbers may go in the columns of MMD's
GAMMA_WORDS = {"default": None} | {rule: rule for rule in GAMMA_RULES}

SampleSize: TypeAlias = Annotated[int, whole(MIN_ROWS, MAX_N)]
Replications: TypeAlias = Annotated[int, whole(1, MAX_REPLICATIONS)]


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


def _linestyle(text: Any) -> str:
    return (
        LINESTYLES[text]
        if text in [*LINESTYLES]
        else choose(text, LINESTYLES.values(), "linestyle")
    )


def _marker(text: str) -> str:
    from matplotlib.markers import MarkerStyle  # slow to import

    names = {name: key for key, name in MarkerStyle.markers.items() if isinstance(key, str)}
    return text if text in MarkerStyle.markers else names[choose(text, names, "marker")]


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
    def _rule_stands_alone(self) -> Self:
        for rule in GAMMA_RULES:
            if rule in self.gamma and len(self.gamma) > 1:
                raise ValueError(
                    f"gamma: {rule} has no place in a grid; give it an estimator of its own"
                )
        return self

    def typed_options(self) -> dict[str, Any]:
        """Give those of the options that the config states."""
        return {key: getattr(self, key) for key in MMD_OPTIONS if key in self.model_fields_set}


class EstimatorBlock(Labelled, MmdKeys, FunctionKeys):
    method: Annotated[str, among([*METHODS, *LIBRARY_METHODS], "method")] = "mmd"
    ours: bool = False
    color: Annotated[str, AfterValidator(_colour)] | None = None
    linestyle: (
        Annotated[str, Checked(_linestyle, {"enum": [*LINESTYLES, *LINESTYLES.values()]})] | None
    ) = None
    marker: Annotated[Text, AfterValidator(_marker)] | None = None
    families: Sweep[Annotated[str, among([*FAMILIES, "independence"], "family")]] | None = None

    @property
    def takes_kernel(self) -> bool:
        return not self.function and self.method in METHODS and METHODS[self.method].takes_kernel

    def own_grids(self) -> dict[str, tuple[Any, ...]]:
        """Give the grid of each option of one of the library's estimators."""
        return {} if self.function or self.method not in METHODS else self.options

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
        for name in self.own_grids():
            if not (known := METHODS[self.method].option_names()):
                raise ValueError(
                    "options are for a function of your own, and for elliptical and vine"
                )
            if name not in known:
                raise ValueError(unknown(name, known, "option"))
        for name in filter(is_taken_for_option, self.options if self.function else ()):
            if name not in SHARED_OPTIONS or any(
                not isinstance(x, int | float) for x in self.options[name]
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
    method: Sweep[
        Annotated[str, among([*INTERVAL_METHODS, DEFAULT_INTERVAL, OWN], "interval method")]
    ]
    confidence_level: Annotated[Share, Field(gt=0)] = 0.95
    n_resamples: Annotated[int, whole(2, 100_000)] = 100
    subsample_size: Annotated[int, whole(3, MAX_N)] | None = None
    block_length: Annotated[int, whole(1, MAX_N)] | None = None
    contamination: Annotated[Share, Field(le=MOST_CONTAMINATION)] | None = None


class TopUp(Block):
    where: Where
    replications: Replications


class MeasureBlock(FunctionBlock):
    """A measure of the user's, with what a figure and a table should know about it."""

    label: Text | None = None
    best: Annotated[str, among(("least", "most", "zero"), "choice for best")] | None = None
    scale: Annotated[str, among(("linear", "log", "share", "yes_or_no"), "scale")] = "linear"

    def measure(self, name: str) -> UserMeasure:
        best = Best[self.best.upper()] if self.best else Best.UNKNOWN
        return UserMeasure(name, self.only_function(), self.label or "", best, Scale(self.scale))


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
        Annotated[Name, AfterValidator(partial(free_column, what="a measure"))], MeasureBlock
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
    title: Text | None = None
    description: Text | None = None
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
    title: Text | None = None
    style: StyleFile | None = None
    output: Annotated[Text, AfterValidator(_folder)] = "."
    only: Sweep[str] | None = None
    skip: Annotated[Sweep[str] | None, BeforeValidator(lambda names: names or None)] = None
    refit: Annotated[str, among(["failures"], "thing to refit")] | None = None
    outliers: dict[Name, Scenario] = Field(default_factory=dict)
    estimators: dict[Name, EstimatorBlock] = Field(default_factory=dict)
    experiments: dict[Name, ExperimentBlock] = Field(default_factory=dict)
    timing: Timing | None = None

    @field_validator("estimators")
    @classmethod
    def _ours_come_last(cls, blocks: dict[str, EstimatorBlock]) -> dict[str, EstimatorBlock]:
        """Let the user's estimators keep their looks, which go by place, when we add one."""
        return dict(sorted(blocks.items(), key=lambda pair: pair[1].ours))

    @property
    def results(self) -> Path:
        return Path(self.output) / "results"
