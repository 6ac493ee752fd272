"""Read YAML files and `--config` entries, and lay them over one another.

Snakemake would do this too, but it keeps the last of two equal keys without a word, reads 007
as 7, and mixes the shapes of a scenario that is defined twice.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from mmdcop._utils.text import guess_encoding
from mmdcop.study.config import syntax
from mmdcop.study.config.errors import ConfigError
from mmdcop.study.fields import Quoted
from mmdcop.study.populations.outliers import SHAPES
from mmdcop.study.storage.files import File

TEXT = "tag:yaml.org,2002:str"
MERGE_KEY = "tag:yaml.org,2002:merge"
REMOVABLE = ("output", "only", "skip", "refit", "timing", "title", "style")  # of the top-level keys
ONE_VALUE = ("correlation", "margins")  # of an experiment; these look like blocks, but do not merge


class TextLoader(yaml.SafeLoader):
    """This YAML loader leaves every value as text, except null."""

    yaml_implicit_resolvers = {
        first: [pair for pair in resolvers if pair[0] in (syntax.NULL, MERGE_KEY)]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


class TextDumper(yaml.SafeDumper):
    """This YAML dumper writes what `TextLoader` has read, so that it reads the same again."""


def _read_text(loader: TextLoader, node: yaml.ScalarNode) -> str:
    return Quoted(node.value) if node.style else node.value


def _write_text(dumper: TextDumper, text: str) -> yaml.ScalarNode:
    if isinstance(text, Quoted):
        return dumper.represent_scalar(TEXT, str(text), '"')
    # PyYAML would put quotes around text that looks like a number, which would change an option.
    tag = dumper.resolve(yaml.ScalarNode, text, (True, False))
    return dumper.represent_scalar(tag if tag.endswith(("int", "float", "bool")) else TEXT, text)


TextLoader.add_constructor(TEXT, _read_text)
TextDumper.add_representer(str, _write_text)
TextDumper.add_representer(Quoted, _write_text)
# Users' scripts, and those of earlier releases, write `Study.as_typed` with `yaml.safe_dump`.
yaml.SafeDumper.add_representer(Quoted, lambda dumper, text: dumper.represent_str(str(text)))


def as_yaml(keys: Mapping[str, Any]) -> str:
    """Write keys that were read from a config, with their quotes where they had them."""
    return yaml.dump(keys, Dumper=TextDumper, sort_keys=False, allow_unicode=True)


@dataclass(frozen=True)
class Document:
    keys: dict[str, Any]
    places: dict[str, str]  # the file and line of each key, by its dotted path
    notices: tuple[str, ...] = ()


def read(path: File) -> Document:
    try:
        content = Path(path).read_bytes()
        text = (
            content.decode(encoding := guess_encoding(content))
            .replace("\ufeff", "")
            .rstrip("\x1a\0")
        )
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except UnicodeError as error:
        raise ConfigError(f"{path}: {error}; save it as UTF-8") from None
    try:
        value, root, lines = _parse(text, str(path))
    except ConfigError as error:
        if encoding.startswith("utf"):
            raise
        raise ConfigError(f"{error}. Its encoding is unknown; save it as UTF-8") from None
    if value is None:
        return Document({}, {}, (f"Warning: {path} is empty, so it changes nothing in the study.",))
    if not isinstance(value, dict):
        raise ConfigError(f"{path}: expected keys, such as `experiments:`, not {value!r:.60}")
    # A heading with nothing under it changes nothing; the word null removes.
    removed = {key.value for key, node in root.value if node.value and key.value in REMOVABLE}
    keys = {key: each for key, each in value.items() if each is not None or key in removed}
    guessed = f"Warning: {path} is read as {encoding}. If its labels look wrong, save it as UTF-8."
    places = {key: f"{path}, line {line}" for key, line in lines.items()}
    return Document(keys, places, () if encoding.startswith("utf") else (guessed,))


def from_command_line(entries: Iterable[str]) -> dict[str, Any]:
    """Read the keys from entries such as `seed=7`. A lone value stays as it was typed."""
    keys: dict[str, Any] = {}
    for entry in entries:
        key, equals, text = entry.partition("=")
        if not equals:
            raise ConfigError(f"--config {entry}: write it as key=value")
        value: Any = (
            text if key == "output" and text != "null" else _parse(text, f"--config {key}")[0]
        )
        both_nest = isinstance(value, dict) and isinstance(keys.get(key), dict)
        keys[key] = merge(keys[key], value, (key,)) if both_nest else value
    return keys


def lay_over(documents: Iterable[Mapping[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for document in documents:
        merged = {key: value for key, value in merge(merged, document).items() if value is not None}
    return merged


def merge(
    base: Mapping[str, Any], change: Mapping[str, Any], path: tuple[str, ...] = ()
) -> dict[str, Any]:
    """Lay one config over another, key by key.

    A new shape replaces the old one, and null removes a key.
    """
    is_scenario = len(path) == 2 and path[0] == "outliers"
    replaced = [*SHAPES, "vary"] if is_scenario and change.keys() & SHAPES else []
    merged = {key: base[key] for key in base if key not in replaced}
    for key, value in change.items():
        is_one_value = len(path) == 2 and path[0] == "experiments" and key in ONE_VALUE
        if value is None and key in merged:
            del merged[key]
        elif (
            isinstance(value, Mapping) and isinstance(merged.get(key), Mapping) and not is_one_value
        ):
            merged[key] = merge(merged[key], value, (*path, key))
        else:
            merged[key] = value
    return merged


def _parse(text: str, source: str) -> tuple[Any, Any, dict[str, int]]:
    """Parse YAML into its value, its tree of nodes, and the line of each key."""
    try:
        root = yaml.compose(text, TextLoader)
        lines = syntax.check(root, text, source) if root else {}
        return yaml.load(text, TextLoader), root, lines
    except yaml.YAMLError as error:
        raise ConfigError(syntax.explain(error, text, source)) from None
    except RecursionError:
        raise ConfigError(f"{source}: {syntax.TOO_DEEP}") from None
