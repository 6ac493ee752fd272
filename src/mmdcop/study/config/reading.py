"""Read YAML files and lay them over one another.

Snakemake would do this too, but it keeps the last of two equal keys without a word, and it
mixes the shapes of a scenario that is defined twice.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mmdcop.study.config.errors import ConfigError
from mmdcop.study.files import File
from mmdcop.study.simulation.outliers import Shape

MERGE_KEY = "tag:yaml.org,2002:merge"


class TextLoader(yaml.SafeLoader):
    """Leaves every value as text, except null."""

    yaml_implicit_resolvers = {
        first: [pair for pair in resolvers if pair[0] in ("tag:yaml.org,2002:null", MERGE_KEY)]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }


def read(path: File) -> dict[str, Any]:
    try:
        content = Path(path).read_bytes()  # YAML finds the encoding from a byte-order mark
        _refuse_duplicates(yaml.compose(content, TextLoader), path, ())
        document = yaml.load(content, TextLoader) or {}
    except OSError as error:
        raise ConfigError(f"{path}: {error.strerror}") from None
    except yaml.reader.ReaderError as error:
        raise ConfigError(
            f"{path}: {error.reason} at byte {error.position}; save it as UTF-8"
        ) from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ConfigError(f"{path}{line}: this is not valid YAML: {error.problem}") from None
    except RecursionError:
        raise ConfigError(f"{path}: a block contains itself") from None
    if not isinstance(document, dict):
        raise ConfigError(f"{path}: expected keys, such as `experiments:`, not {document!r}")
    # A heading with nothing under it changes nothing.
    return {key: value for key, value in document.items() if value is not None}


def merge(base: Mapping[str, Any], change: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge key by key. A new shape replaces the old one, and null removes a key."""
    shapes = Shape.model_fields.keys()
    merged = {key: base[key] for key in base if not (key in shapes and shapes & change.keys())}
    for key, value in change.items():
        if value is None and key in merged:
            del merged[key]
        elif isinstance(value, Mapping) and isinstance(merged.get(key), Mapping):
            merged[key] = merge(merged[key], value)
        else:
            merged[key] = value
    return merged


def _refuse_duplicates(node: yaml.Node | None, file: File, path: tuple[str, ...]) -> None:
    if isinstance(node, yaml.SequenceNode):
        for item in node.value:
            _refuse_duplicates(item, file, path)
    elif isinstance(node, yaml.MappingNode):
        lines: dict[str, int] = {}
        for key, value in node.value:
            name, line = str(key.value), key.start_mark.line + 1
            if name in lines:
                where = f"lines {lines[name]} and {line} of {file}"
                raise ConfigError(f"{'.'.join((*path, name))}: duplicate key, on {where}")
            lines[name] = line
            _refuse_duplicates(value, file, (*path, name))
