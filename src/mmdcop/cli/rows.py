"""The rows that a model sets aside, by their lines in the file."""

import csv
from pathlib import Path
from typing import Any

import numpy as np

from mmdcop._utils.blocks import row_blocks
from mmdcop._utils.text import aligned
from mmdcop.files.result import Columns
from mmdcop.screening.judged import JudgedRows, SetAside

# These keep the report within one screen.
ROWS_SHOWN = 5
COLUMNS_SHOWN = 4
EXTREMES_SHOWN = 3  # of a row with more columns


def as_dict(model: JudgedRows, columns: Columns) -> dict[str, Any]:
    table = [{"line": int(columns.lines[r.position]), **r._asdict()} for r in model.outlier_table]
    return {"suspect_lines": [row["line"] for row in table], "set_aside": table}


def as_text(model: JudgedRows, columns: Columns) -> list[str]:
    """List the worst few rows. Each reason has its worst row shown before any has its second."""
    by_reason: dict[str, list[SetAside]] = {}
    for row in sorted(model.outlier_table, key=lambda row: row.rarity):
        by_reason.setdefault(row.reason, []).append(row)
    turns = [rows[k] for k in range(ROWS_SHOWN) for rows in by_reason.values() if k < len(rows)]
    if not (worst := sorted(turns[:ROWS_SHOWN], key=lambda row: (row.rarity, row.position))):
        return []
    is_narrow = len(model.columns) <= COLUMNS_SHOWN
    table = [
        ["line", "reason", "rarity", *(model.columns if is_narrow else ["most extreme values"])]
    ]
    for row in worst:
        values = model.data.shown(row.values)
        if not is_narrow:
            above = np.mean(columns.values > row.values, axis=0)
            below = np.mean(columns.values < row.values, axis=0)
            share_beyond = np.where(np.isnan(row.values), 1, np.minimum(above, below))
            extreme = np.argsort(share_beyond)[:EXTREMES_SHOWN]
            values = [", ".join(f"{model.columns[k]} = {values[k]}" for k in extreme)]
        table.append([str(columns.lines[row.position]), row.reason, f"{row.rarity:.1g}", *values])
    more = len(model.outliers) - len(worst)
    return [
        *aligned(table),
        *([f"and {more} more rows; --rows FILE.csv lists all"] if more else []),
    ]


def as_field(name: str) -> str:
    """Write a column's name so that no spreadsheet takes it for a formula."""
    return f"'{name}" if name.startswith(tuple("=+-@")) else name


def write(model: JudgedRows, columns: Columns, path: Path) -> None:
    """Write the verdicts to a file, with a line for every row of the data."""
    rarity = model.rarity
    reasons = np.where(model.data.is_complete, "", "missing").astype(object)
    reasons[[*model.doubtful, *model.data.dropped_in_doubt]] = "doubtful"
    for row in model.outlier_table:
        reasons[row.position] = row.reason
    with path.open("w", encoding="utf-8", newline="") as file:
        out = csv.writer(file, lineterminator="\n")
        out.writerow(["line", *map(as_field, columns.names), "rarity", "reason"])
        for rows in row_blocks(*columns.values.shape):
            numbers = np.column_stack([columns.values[rows], rarity[rows]])
            fields = np.where(np.isfinite(numbers), numbers.astype(object), "")
            out.writerows(zip(columns.lines[rows], *fields.T, reasons[rows], strict=True))
