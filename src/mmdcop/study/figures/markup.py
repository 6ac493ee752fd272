"""A user's text as Markdown and as LaTeX. It stays text, apart from marked mathematics."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from mmdcop._utils.text import GLUE, MATH, printable

# These need mathematics mode.
SYMBOLS = {"−": "-", "<": "<", ">": ">", "|": "|", "∞": r"\infty", "√": r"\surd", "°": r"^\circ"}
SYMBOLS |= {"×": r"\times", "÷": r"\div", "±": r"\pm", "·": r"\cdot", "≈": r"\approx", "ο": "o"}
SYMBOLS |= {"≤": r"\le", "≥": r"\ge", "≠": r"\ne", "→": r"\to", "∈": r"\in", "ℓ": r"\ell"}
SYMBOLS |= {"ε": r"\varepsilon", "ϵ": r"\epsilon", "φ": r"\varphi", "ϕ": r"\phi", "µ": r"\mu"}
SYMBOLS |= {"ϑ": r"\vartheta", "ς": r"\varsigma", "⁻": "{}^{-}", "′": "{}'"}
SYMBOLS |= {small: f"{{}}^{digit}" for digit, small in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
SYMBOLS |= {small: f"{{}}_{digit}" for digit, small in enumerate("₀₁₂₃₄₅₆₇₈₉")}
GREEK = re.compile(
    r"GREEK (SMALL LETTER \w+|CAPITAL LETTER (GAMMA|DELTA|THETA|LAMDA|XI|PI|SIGMA|PHI|PSI|OMEGA))"
)
TEXT = {c: f"\\{c}" for c in "&%$#{}"} | {c: f"{{{c}}}" for c in "[]*"}
TEXT |= {
    "\\": r"\textbackslash{}",
    "`": r"\textasciigrave{}",
    "’": "'",
    "‘": "{`}",
    "…": r"\dots{}",
}
# In the typewriter font these are real characters, whatever the document's encoding.
TEXT |= {c: rf"\texttt{{\char{ord(c)}}}" for c in '_~^"'}
TEXT |= {"–": "{--}", "—": "{---}", "“": "``", "”": "{''}", "\xa0": "~"}
TEXT |= {"†": r"\dag{}", "‡": r"\ddag{}", "§": r"\S{}", "£": r"\pounds{}", "€": r"\texteuro{}"}
TEXT |= {"ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "œ": r"\oe{}"}
TEXT |= {"ł": r"\l{}", "Ł": r"\L{}", "ı": r"\i{}"}
ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)
# Matplotlib draws these, and LaTeX has them only from packages.
STAND_INS = {
    "mathbb": r"[1]{\mbox{\usefont{U}{msb}{m}{n}#1}}",
    "mathfrak": r"[1]{\mbox{\usefont{U}{euf}{m}{n}#1}}",
    "mathscr": r"[1]{\mathcal{#1}}",
    "boldsymbol": r"[1]{\mbox{\boldmath$#1$}}",
    "text": r"[1]{\mbox{#1}}",
    "operatorname": r"[1]{\mathop{\mathrm{#1}}}",
    "mathdefault": r"[1]{\mathrm{#1}}",
    "mathregular": r"[1]{\mathrm{#1}}",
    "dfrac": r"[2]{{\displaystyle\frac{#1}{#2}}}",
    "binom": r"[2]{{#1\choose#2}}",
}
CODE_POINT = r"\ifdefined\Umathchar\char"  # starts what stands for a letter that pdfLaTeX lacks


@lru_cache(maxsize=2**14)  # the entries of a long table repeat
def markdown(text: str) -> str:
    def escaped(part: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|$&~#])", r"\\\1", part)

    return _around_mathematics(text, escaped, lambda part: "$" + part.replace("|", r"\vert ") + "$")


@lru_cache(maxsize=2**14)
def latex(text: str) -> str:
    """Write text as ASCII that LaTeX takes without any package."""
    return _around_mathematics(text, _as_text, _as_mathematics)


def as_typed(text: str) -> str:
    """Give a text as plain characters, with its mathematics between dollar signs."""
    return printable(text.replace(MATH, "$").replace(GLUE, " "))


def _around_mathematics(
    text: str, of_text: Callable[[str], str], of_mathematics: Callable[[str], str]
) -> str:
    parts = printable(re.sub(r"[^\S\xa0]+", " ", text).strip()).split(MATH)
    return "".join(
        of_mathematics(part.replace(GLUE, " ")) if index % 2 else of_text(part)
        for index, part in enumerate(parts)
    )


def _as_text(text: str) -> str:
    text = "".join(map(_character, unicodedata.normalize("NFC", text)))
    text = re.sub(r"(?<=[-,'])(?=[-,'])(?!-?-}|'})", "{}", text)  # which would join into one sign
    return re.sub(r"(?<=\d) \\%", r"\\,\\%", text).replace(" = ", "~=~")


def _character(character: str) -> str:
    if command := _symbol(character):
        return f"${command}$"
    if character in TEXT or (character.isascii() and character.isprintable()):
        return TEXT.get(character, character)
    apart = unicodedata.normalize("NFD", character)
    letter, accent = apart[0], apart[1:]
    if letter.isascii() and accent in ACCENTS:
        return f"\\{ACCENTS[accent]}{{{letter}}}"
    return _by_code_point(character)


def _by_code_point(character: str) -> str:
    """Let XeLaTeX and LuaLaTeX set a letter, and pdfLaTeX, which lacks it, print its number."""
    code = f"{ord(character):04X}"
    return rf"{{{CODE_POINT}{ord(character)}\relax\else[U+{code}]\allowbreak\fi}}"


def _symbol(character: str) -> str | None:
    if character not in SYMBOLS and GREEK.fullmatch(name := unicodedata.name(character, "")):
        letter = name.split()[-1].lower().replace("lamda", "lambda")
        is_usual = "α" <= character.lower() <= "ω"
        return f"\\{letter.title() if character.isupper() else letter}" if is_usual else None
    return SYMBOLS.get(character)


def _as_mathematics(source: str) -> str:
    """Set what Matplotlib has accepted as mathematics.

    A command that the document lacks gets a stand-in, or else prints its own name.
    """

    def spelt(found: re.Match[str]) -> str:
        character = found[0]
        if character in "#%&":
            return f"\\{character}"
        return (
            f"{command} "
            if (command := _symbol(character))
            else rf"\mbox{{{_character(character)}}}"
        )

    provided = "".join(
        rf"\providecommand{{\{name}}}" + STAND_INS.get(name, rf"{{\mbox{{\textbackslash {name}}}}}")
        for name in dict.fromkeys(re.findall(r"\\([A-Za-z]+)", source))
        if name not in USUAL_COMMANDS
    )
    body = re.sub(r"[^ -~]|(?<!\\)[#%&]", spelt, source)
    return f"{{{provided}${body}$}}" if provided else f"${body or '{}'}$"


USUAL_COMMANDS = {
    *(command.lstrip("\\") for code in range(0x391, 0x3CA) if (command := _symbol(chr(code)))),
    *(command.lstrip("\\") for command in SYMBOLS.values()),
    *(
        "hat",
        "bar",
        "tilde",
        "widehat",
        "frac",
        "sqrt",
        "mathrm",
        "mathcal",
        "mathbf",
        "left",
        "right",
    ),
}
