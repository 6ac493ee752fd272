"""The keys of a plot. `config/README.md` explains them."""

from typing import Annotated, Any, Self, TypeAlias

from pydantic import BeforeValidator, Field, WithJsonSchema, model_validator

from mmdcop._utils.text import as_mathematics
from mmdcop.study.config.kinds import KINDS
from mmdcop.study.config.labels import check_mathematics
from mmdcop.study.fields import (
    Block,
    Name,
    Number,
    OneOrMore,
    Pair,
    Sweep,
    Text,
    among,
    as_list,
    expand_grid,
    number,
)
from mmdcop.study.measures.estimates import SingleEstimates
from mmdcop.study.measures.registry import MEASURES
from mmdcop.study.settings import BUILT_IN
from mmdcop.study.user_code.blocks import with_mappings_read
from mmdcop.study.user_code.options import read_option

INCHES = {"in": 1, "cm": 2.54, "mm": 25.4, "pt": 72.27}


def _suggesting(names: list[str]) -> WithJsonSchema:
    """Let an editor offer these names. The experiment may add others, so it checks them."""
    return WithJsonSchema({"anyOf": [{"enum": names}, {"type": "string"}]})


def _as_text(value: Any) -> str:
    return str(read_option(value) if isinstance(value, list | tuple | dict) else value)


def _reference(given: Any) -> Any:
    """Read the settings of the cell to compare with. A lone name is that of an estimator."""
    if not isinstance(given, dict):
        if isinstance(given, list | tuple):
            raise ValueError("give one estimator, or settings such as {epsilon: 0}, and no list")
        return {"estimator": given}
    if not given:
        raise ValueError("name the settings of the cell to compare with, as in {epsilon: 0}")
    return given


def _inches(value: Any) -> float:
    text = str(value).strip()
    inches = number(text[:-2].strip()) / INCHES[text[-2:]] if text[-2:] in INCHES else number(text)
    if not 2 <= inches <= 20:
        raise ValueError(f"{value} is not from 2 to 20 inches; write a unit, as in 85mm")
    return inches


def _two_settings(given: Any) -> Any:
    if len(as_list(given)) != 2:
        raise ValueError(f"a map is over two settings, as in [u, v], not {given!r:.60}")
    return given


Column: TypeAlias = Annotated[str, _suggesting([each.name for each in BUILT_IN])]
MeasureName: TypeAlias = Annotated[
    str, _suggesting([*(kind.name for kind in MEASURES), SingleEstimates.name])
]
Value: TypeAlias = Annotated[Any, BeforeValidator(_as_text)]
Where: TypeAlias = dict[Column, Annotated[Sweep[Value], BeforeValidator(with_mappings_read)]]
Reference: TypeAlias = Annotated[
    dict[Column, Value],
    BeforeValidator(_reference),
    WithJsonSchema({"type": ["string", "object"]}),
]
AxisScale: TypeAlias = Annotated[str, among(("linear", "log"), "scale")]
Limits: TypeAlias = Pair[Number | None]
Inches: TypeAlias = Annotated[
    float, BeforeValidator(_inches), WithJsonSchema({"type": ["number", "string"]})
]


class Comparing(Block):
    """The keys that choose the cells of a measure, and what they are compared with."""

    where: Where = Field(default_factory=dict)
    worst_over: Sweep[Column] = ()
    relative_to: Reference | None = None
    minus: Reference | None = None

    @model_validator(mode="after")
    def _compares_once(self) -> Self:
        if self.relative_to and self.minus:
            raise ValueError("give relative_to or minus, not both")
        return self


class Axis(Comparing):
    """A measure with keys of its own, which win over the plot's, or just the measure's name."""

    measure: MeasureName
    label: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _only_known_keys(cls, given: Any) -> Any:
        if isinstance(given, str):
            (name,) = expand_grid(given)  # which explains a list without its brackets
            return {"measure": name}
        return cls.known_keys(given)

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string"}, handler(core)]}


class TableKeys(Block):
    rows: Sweep[Column] = ()
    columns: Sweep[Column] = ()
    best: bool = False


def _setting_or_measure(given: Any) -> Any:
    return Axis.model_validate(given) if isinstance(given, dict | Axis) else str(given)


class Plot(Comparing):
    """A plot gives settings their places in a figure, and any other that varies is given one."""

    name: Name | None = None
    kind: Annotated[str, among([k for k, v in KINDS.items() if not v.is_check], "kind")] | None = (
        None
    )
    check: Annotated[str, among([k for k, v in KINDS.items() if v.is_check], "check")] | None = None
    x: Annotated[Column | Axis, BeforeValidator(_setting_or_measure)] | None = None
    y: OneOrMore[Axis] = ()
    along: Column | None = None
    map: Annotated[tuple[Column, Column], BeforeValidator(_two_settings)] | None = None
    lines: Sweep[Column] = ()
    dashes: Column | None = None
    panels: Sweep[Column] = ()
    limit: bool = False
    table: TableKeys = TableKeys.model_construct()
    title: Text | None = None
    xlabel: Text | None = None
    ylabel: Text | None = None
    math: bool = False
    scales: Annotated[str, among(("shared", "free"), "choice of scales")] | None = None
    xscale: AxisScale | None = None
    yscale: AxisScale | None = None
    xlim: Limits | None = None
    ylim: Limits | None = None
    width: Inches | None = None
    has_note: bool | None = Field(default=None, alias="note")

    @model_validator(mode="after")
    def _can_be_drawn(self) -> Self:
        axes = [each for each in (self.x, *self.y) if isinstance(each, Axis)]
        for text in (self.title, self.xlabel, self.ylabel, *(each.label for each in axes)):
            if self.math:
                check_mathematics(text)
        for name, (low, high) in {"xlim": self.xlim or (0, 1), "ylim": self.ylim or (0, 1)}.items():
            if low is not None and high is not None and low >= high:
                raise ValueError(f"{name} is [{low:g}, {high:g}]; put the lower end first")
        return self

    def text(self, typed: str | None) -> str | None:
        """Mark any mathematics in a title or a label of this plot."""
        return as_mathematics(typed) if typed and self.math else typed

    @property
    def placed(self) -> list[str]:
        """The settings that this plot gives a place in its figure."""
        x = self.x if isinstance(self.x, str) else None
        drawn = (x, self.along, *(self.map or ()), *self.lines, self.dashes, *self.panels)
        return [key for key in drawn if key]

    @property
    def note(self) -> bool:
        """Whether the small print is in the picture, for the rules of releases up to 0.5."""
        return self.has_note is not False
