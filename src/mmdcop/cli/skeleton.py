"""What `fit`, `vine` and `elliptical` all do: read, fit, report, write."""

import argparse
import json
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from mmdcop._utils.extras import require
from mmdcop.cli import reading, rows
from mmdcop.cli.exceed import Exceeded, levels_of
from mmdcop.cli.flags import PLOT_KINDS, given
from mmdcop.data.checks import Accepts
from mmdcop.data.prepared import Data
from mmdcop.files.result import Columns
from mmdcop.inference.fitted import FittedModel, joint_exceedance

Result = TypeVar("Result")
OUTPUT_FLAGS = ("rows", "cells", "plot")  # each is written by the report's `write_<flag>`


@dataclass(frozen=True)
class Report(ABC, Generic[Result]):
    """A result of the library, told in terms of the file's lines."""

    result: Result
    columns: Columns
    exceeded: Exceeded | None = None

    @property
    @abstractmethod
    def model(self) -> FittedModel: ...

    @abstractmethod
    def as_text(self) -> str: ...

    @abstractmethod
    def details(self) -> dict[str, Any]:
        """Give the keys of the JSON that only this command has."""

    @abstractmethod
    def figure(self) -> Any: ...

    def notes_on_result(self) -> list[str]:
        return self.model.notes

    def notes(self) -> list[str]:
        notes = list(self.columns.notes)
        total = len(self.columns.lines)
        doubtful = len(self.model.data.dropped_in_doubt)
        if missing := self.model.dropped - doubtful:
            notes.append(f"Left out {missing} of {total} rows for missing values.")
        if doubtful:
            notes.append(f"Left out {doubtful} of {total} rows as doubtful.")
        return notes + self.notes_on_result() + (self.exceeded.found.notes if self.exceeded else [])

    def as_json(self) -> str:
        model = self.model
        report = {
            "columns": self.columns.names,
            "n": model.n,
            "dropped": model.dropped,
            **self.details(),
            "model": json.loads(model.to_json()),
            "doubtful_lines": self.columns.lines[model.doubtful].tolist(),
            "corners": [row._asdict() for row in model.corners],
            **({"exceedance": self.exceeded.as_dict()} if self.exceeded else {}),
            "notes": self.notes(),
        }
        without_nan = json.loads(json.dumps(report), parse_constant=lambda _: None)
        return json.dumps(without_nan, indent=2)

    def write_rows(self, path: Path) -> None:
        rows.write(self.model, self.columns, path)

    def write_plot(self, path: Path) -> None:
        from mmdcop.plots.style import save

        save(self.figure(), path)


def run(
    args: argparse.Namespace,
    accepts: Accepts,
    fit: Callable[[Data], Result],
    report_of: Callable[[Result, Columns], Report[Result]],
) -> None:
    outputs = given(args, OUTPUT_FLAGS)
    _check_outputs(outputs, args.file)  # before the work, which may be long
    columns = reading.read(args, accepts)
    data = reading.checked(columns, accepts, args)
    levels = levels_of(args, data)
    report = report_of(fit(data), columns)
    if levels:
        found = joint_exceedance(report.model, levels)
        report = replace(report, exceeded=Exceeded(levels, found))
    for flag, path in outputs.items():
        getattr(report, f"write_{flag}")(path)
    print(report.as_json() if args.json else report.as_text(), flush=True)
    if report.exceeded and not args.json:
        print(f"\n{report.exceeded.as_text()}", flush=True)
    for note in report.notes():
        print(f"note: {note}", file=sys.stderr)


def _check_outputs(outputs: dict[str, Path], data: str) -> None:
    if plot := outputs.get("plot"):
        if plot.suffix.lower() not in PLOT_KINDS:
            raise ValueError(f"--plot needs a name that ends in {', '.join(PLOT_KINDS)}: {plot}")
        require("matplotlib", "plot")
    for flag, path in outputs.items():
        if not path.parent.is_dir():
            raise ValueError(f"--{flag}: there is no folder {path.parent}")
        if path.exists() and data != "-" and path.samefile(data):
            raise ValueError(f"--{flag} would overwrite the data, {data}")
