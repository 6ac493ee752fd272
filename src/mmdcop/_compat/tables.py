"""Flat tables, as the scripts of earlier releases pass them around, and as users store them."""

from collections.abc import Iterator, Mapping, Sequence

import pandas as pd

from mmdcop.study import settings
from mmdcop.study.analysis import bandwidths, gathering, summary
from mmdcop.study.analysis.claims import judging
from mmdcop.study.analysis.claims.evidence import Evidence
from mmdcop.study.analysis.counts import failure_lines
from mmdcop.study.analysis.csv_files import read_csv, write_csv
from mmdcop.study.analysis.single_fits import SingleFits
from mmdcop.study.analysis.table import Table
from mmdcop.study.fitting.catalogue import Catalogue
from mmdcop.study.fitting.experiment import Experiment
from mmdcop.study.fitting.plan import plan
from mmdcop.study.measures.intervals import Length
from mmdcop.study.measures.registry import MEASURES
from mmdcop.study.measures.user_measure import UserMeasure
from mmdcop.study.settings import Role, own_setting
from mmdcop.study.storage.files import File

write_table = write_csv


def with_catalogue(frame: pd.DataFrame) -> Table:
    """Infer what the columns of a table mean, from their places and their names."""
    headers = list(frame)
    first_of_fits, first_result = map(headers.index, ("estimator", "replications"))
    known = {each.name: each for each in settings.BUILT_IN}
    found = {}
    for place, name in enumerate(headers[:first_result]):
        is_of_data = place < first_of_fits
        if name in known and (known[name].role in settings.OF_DATA) == is_of_data:
            found[name] = known[name]
        else:
            role, cause = (Role.SAMPLE, "outliers") if is_of_data else (Role.ESTIMATOR, "estimator")
            found[name] = own_setting(name, role, frame[name].dropna().tolist(), cause)
    order = ["estimand", "family", "outliers", "epsilon", "n", *found]

    # Only their names are read here, so a measure needs none of its arguments.
    ours = [object.__new__(kind) for kind in MEASURES if kind.name not in found]
    taken = {*summary.RATIO, *(kind.name for kind in MEASURES)}
    own = [
        UserMeasure(name, None)  # type: ignore[arg-type]
        for name in headers[first_result:]
        if f"{name}_se" in headers and name.rstrip("_") not in taken
    ]
    columns = Catalogue(
        tuple(found[name] for name in dict.fromkeys(order) if name in found), (*ours, *own)
    )
    described = frame[list(found)]
    cells = described.astype(object).where(described.notna(), None).to_dict("records")
    return Table(columns, frame, cells, members=())


def read_table(path: File) -> pd.DataFrame:
    return read_csv(path, dtype={each.name: str for each in settings.BUILT_IN if each.holds is str})


def gather(experiment: Experiment, job_files: Sequence[File], path: File) -> None:
    gathering.gather(experiment, list(zip(plan(experiment), job_files, strict=True)), path)


def summarise(experiment: Experiment, estimates: File) -> pd.DataFrame:
    return summary.summarise(experiment, estimates).frame


def errors(path: File, frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """Read a stored file of single fits in pieces, beside its table."""
    for fits in SingleFits(path, with_catalogue(frame)).pieces():
        found = {"cell": fits.cell, "error": fits.error, "failures": fits.has_failed}
        yield pd.DataFrame(found | {"length": Length().of_fits(fits)})


def failure_summary(paths: Mapping[str, File]) -> str:
    tables = {name: with_catalogue(read_table(path)) for name, path in paths.items()}
    return "\n".join(line for name, table in tables.items() for line in failure_lines(name, table))


def best_gamma(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    return bandwidths.best_gamma([with_catalogue(frame) for frame in frames])


def gather_evidence(
    experiments: Sequence[Experiment], estimates: Sequence[File]
) -> dict[str, Evidence]:
    pairs = zip(experiments, estimates, strict=True)
    fits = {each.name: SingleFits(path, Table.of_settings(each)) for each, path in pairs}
    return judging.evidence_of({each.name: each for each in experiments}, fits)


def as_markdown(verdicts: pd.DataFrame, figures: str = "") -> str:
    return judging.as_markdown(verdicts)
