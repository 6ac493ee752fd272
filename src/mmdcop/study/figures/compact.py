"""An experiment as a table for a paper: estimators in columns, Monte Carlo errors in brackets."""

import math
import re
import unicodedata
from dataclasses import dataclass

import pandas as pd

from mmdcop.study.analysis.selection import chosen_rows
from mmdcop.study.config.schema import SAMPLE_KEYS, Plot
from mmdcop.study.figures import layout
from mmdcop.study.figures.labels import Labels, footing

MAX_COLUMNS, ROWS_PER_PAGE = 8, 40

LATEX = {c: f"\\{c}" for c in "&%$#_{}"} | {c: f"{{{c}}}" for c in "[]*`"}
LATEX |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
LATEX |= {
    "<": "$<$",
    ">": "$>$",
    "|": "$|$",
    '"': "''",
    "−": "$-$",
    "–": "--",
    "—": "---",
    "’": "'",
}
LATEX |= {"×": r"$\times$", "±": r"$\pm$", "≤": r"$\le$", "≥": r"$\ge$", "°": r"$^\circ$"}
LATEX |= {"ß": r"\ss{}", "ø": r"\o{}", "æ": r"\ae{}", "ł": r"\l{}", "ο": "o"}
ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030a\u030c\u0327", "`'^~\"rvc", strict=True))
GREEK = re.compile(
    r"GREEK (SMALL LETTER \w+|CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|PI|SIGMA|PHI|OMEGA))"
)


@dataclass(frozen=True)
class Compact:
    caption: str
    header: list[str]
    rows: list[list[str]]
    keys: int  # the first columns, which say what a row is

    def as_markdown(self) -> str:
        rule = ["---"] * self.keys + ["---:"] * (len(self.header) - self.keys)
        lines = [[*map(_markdown, self.header)], rule, *([*map(_markdown, r)] for r in self.rows)]
        return "\n".join(
            [_markdown(self.caption), "", *(f"| {' | '.join(r)} |" for r in lines), ""]
        )

    def as_latex(self) -> str:
        """To `\\input` in a document that uses booktabs. A long table comes a page at a time."""
        lines = [f"\\noindent {_latex(self.caption)}"]
        columns = "l" * self.keys + "r" * (len(self.header) - self.keys)
        for first in range(0, len(self.rows), ROWS_PER_PAGE):
            rows = [self.header, *self.rows[first : first + ROWS_PER_PAGE]]
            header, *body = (" & ".join(map(_latex, row)) + r" \\" for row in rows)
            lines += ["", rf"\medskip\noindent\begin{{tabular}}{{{columns}}}", r"\toprule", header]
            lines += [r"\midrule", *body, r"\bottomrule", r"\end{tabular}"]
        return "\n".join([*lines, ""])


def compact(table: pd.DataFrame, plot: Plot | None, labels: Labels) -> Compact:
    """Of the measure and the rows that the experiment's figure shows."""
    table = chosen_rows(table, plot or Plot())
    labels, y = labels.about(table), str(layout.complete(plot or Plot(), table).y)
    across = ["estimator"]
    for key in layout.varying(table, [*SAMPLE_KEYS, "estimator"]):
        if len(table.drop_duplicates([*across, key])) <= MAX_COLUMNS:
            across.append(key)
    down = layout.varying(table, across) or ["n"]

    typical = table[y].abs().median()
    power = 3 * math.ceil(-math.log10(typical) / 3) if 0 < typical < 0.01 else 0
    columns, rows = (layout.value_numbers(table, keys, skip_blank=False) for keys in (across, down))
    header, body = {}, {}
    for column, place, row in zip(columns, rows, table.to_dict("records"), strict=True):
        if column not in header:
            header[column] = labels.row(pd.Series(row), across)
        if place not in body:
            body[place] = [labels.plain(key, row[key]) for key in down] + [""] * (max(columns) + 1)
        body[place][len(down) + column] = _with_error(row[y], row.get(f"{y}_se"), power)

    measure = labels.axis(y) + (f" × {10**power:,}" if power else "")
    brackets = "In brackets: Monte Carlo standard errors." if f"{y}_se" in table else ""
    caption = f"{measure}. {labels.constants(table, [*across, *down])}. {footing(table, brackets)}"
    return Compact(
        caption, [*map(labels.axis, down), *header.values()], [*body.values()], len(down)
    )


def _with_error(value: float, error: float | None, power: int) -> str:
    """To the second digit of the error."""
    if pd.isna(value):
        return "–"
    if not (error and error > 0):
        return f"{value * 10**power:.4g}".replace("-", "−")
    digits = min(6, max(0, 1 - math.floor(math.log10(error) + power)))
    return f"{value * 10**power:.{digits}f} ({error * 10**power:.{digits}f})".replace("-", "−")


def _markdown(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", " ".join(text.split()))


def _latex(text: str) -> str:
    """ASCII that plain pdfLaTeX takes. What it has no glyph for is shown by its code point."""
    parts: list[str] = []
    for character in unicodedata.normalize("NFKD", " ".join(text.split())):
        if character in LATEX or (character.isascii() and character.isprintable()):
            parts.append(LATEX.get(character, character))
        elif character in ACCENTS and parts and parts[-1].isalpha():
            parts[-1] = f"\\{ACCENTS[character]}{{{parts[-1]}}}"
        elif GREEK.fullmatch(name := unicodedata.name(character, "")):
            letter = name.split()[-1].lower().replace("lamda", "lambda")
            parts.append(f"$\\{letter.title() if character.isupper() else letter}$")
        else:
            parts.append(f"{{[}}U+{ord(character):04X}{{]}}")
    return "".join(parts)
