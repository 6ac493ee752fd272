"""Slips in YAML, valid or not, each with its line and its cure."""

import re

import yaml

from mmdcop.study.config.errors import LISTS_OF_BLOCKS, ConfigError, item
from mmdcop.study.config.schema import Config

NULL = "tag:yaml.org,2002:null"
# No real config comes near these, and YAML's aliases could else fill the memory.
MAX_DEPTH = 100
MAX_VALUES = 100_000
TOO_DEEP = f"blocks lie over {MAX_DEPTH} deep, which is the limit, or a block contains itself"
SECTIONS = ("outliers", "estimators", "experiments")

CURES = {
    "mapping values are not allowed": "Put text that holds ': ' in quotes, or mend the indentation",
    r"'\t'": "Indent with spaces, not tabs",
    "or ']'": "Close the [",
    "or '}'": "Close the {",
    "<block end>": "Indent the keys of one block alike",
    "cannot start any token": "Put the text in quotes",
}


def explain(error: yaml.YAMLError, text: str, source: str) -> str:
    if isinstance(error, yaml.reader.ReaderError):
        line = text.count("\n", 0, error.position) + 1
        return f"{source}, line {line}: this is not valid YAML: {error.reason}"
    assert isinstance(error, yaml.MarkedYAMLError)
    problem = str(error.problem)
    # What is left open is at fault where it opens, and not where the parser gives up.
    is_open = re.search("flow (sequence|mapping)|quoted scalar|simple key", error.context or "")
    mark = error.context_mark if is_open else error.problem_mark
    line = min(mark.line + 1 if mark else 1, len(text.splitlines()))
    cure = next((f". {cure}" for sign, cure in CURES.items() if sign in problem), "")
    if "\xa0" in text:
        cure = ". The file holds no-break spaces, as text from a web page does; retype them"
    cause = ", ".join(filter(None, [error.context, problem]))
    return f"{source}, line {line}: this is not valid YAML: {cause}{cure}"


def check(root: yaml.Node, text: str, source: str) -> dict[str, int]:
    """Refuse what YAML allows but nobody means. Returns the line of each key, by dotted path."""
    lines: dict[str, int] = {}
    waiting: list[tuple[yaml.Node, tuple[str, ...], int]] = [(root, (), 0)]
    for count, (node, path, depth) in enumerate(waiting):
        if depth > MAX_DEPTH:
            raise ConfigError(f"{source}: {TOO_DEEP}")
        if max(count, len(waiting)) > MAX_VALUES:
            raise ConfigError(
                f"{source}: with its aliases, it passes the limit of {MAX_VALUES:,} values"
            )
        if isinstance(node, yaml.SequenceNode):
            for index, each in enumerate(node.value):
                is_numbered = path and path[-1] in LISTS_OF_BLOCKS
                own = (*path[:-1], item(path[-1], index)) if is_numbered else path
                lines.setdefault(".".join(own), each.start_mark.line + 1)
                waiting.append((each, own, depth + 1))
        elif isinstance(node, yaml.MappingNode):
            _check_keys(node, path, text, source)
            for key, value in node.value:
                lines.setdefault(".".join((*path, str(key.value))), key.start_mark.line + 1)
                waiting.append((value, (*path, str(key.value)), depth + 1))
    return lines


def _check_keys(block: yaml.MappingNode, path: tuple[str, ...], text: str, source: str) -> None:
    seen: dict[str, int] = {}
    heading = None  # the key above, if it has nothing under it
    for key, value in block.value:
        name = str(key.value)
        line = key.start_mark.line + 1
        dotted = ".".join((*path, name))
        is_empty = value.tag == NULL and not value.value
        if name in seen:
            raise ConfigError(
                f"{dotted}: duplicate key, on lines {seen[name]} and {line} of {source}"
            )
        seen[name] = line

        if is_empty and (glued := re.fullmatch(r"(\w+):(\S.*)", name)) and not key.style:
            cure = f"a space is missing after the colon; write `{glued[1]}: {glued[2]}`"
            raise ConfigError(f"{source}, line {line}: {cure}")

        in_section = len(path) == 1 and path[0] in SECTIONS
        is_lone_value = not isinstance(value, yaml.MappingNode) and value.tag != NULL
        is_stray = (in_section and is_lone_value) or (not path and name not in Config.model_fields)
        if heading and is_stray:
            cure = f"`{name}` needs more indentation, to lie under `{heading}:`"
            raise ConfigError(f"{source}, line {line}: {cure}")
        heading = name if is_empty and not block.flow_style else None

        comment = re.match(r"[ \t]*(#\S.*)", text[value.start_mark.index :]) if is_empty else None
        if comment and name in ("color", "label", "title", "description"):
            cure = f'a # starts a comment, so put quotes around it: "{comment[1].strip()}"'
            raise ConfigError(f"{dotted}: {cure} ({source}, line {line})")
