"""A JSON Schema of the config, with which editors complete and check keys.

To refresh it:  python -m mmdcop.study.config.json_schema > config/schema.json
"""

import json
from typing import Any

from mmdcop.study.config.schema import Config
from mmdcop.study.fields import NUMBER
from mmdcop.study.populations import outliers


def as_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    schema |= _for_partial_files(Config.model_json_schema())
    blocks: Any = schema["$defs"]
    for name in blocks.keys() & {*vars(outliers), "Scenario"}:
        blocks[name] = _with_varied_names(blocks[name])
    return json.dumps(schema, indent=1)


def _with_varied_names(node: Any) -> Any:
    """Let a name stand wherever a shape has a number."""
    number, name = (json.dumps(each) for each in (NUMBER["pattern"], rf"{NUMBER['pattern']}|^\w"))
    return json.loads(json.dumps(node).replace(number, name))


def _for_partial_files(node: Any) -> Any:
    """Loosen a schema for a user's file, which need give no key, and in which null removes any."""
    if isinstance(node, list):
        return [_for_partial_files(item) for item in node]
    if not isinstance(node, dict):
        return node
    node = {key: _for_partial_files(value) for key, value in node.items()}
    if isinstance(node.get("title"), str):
        del node["title"]
    if "properties" in node:
        node["properties"] = {key: _or_null(value) for key, value in node["properties"].items()}
        node["additionalProperties"] = False
        node.pop("required", None)
    elif isinstance(node.get("additionalProperties"), dict):
        node["additionalProperties"] = _or_null(node["additionalProperties"])
    return node


def _or_null(node: dict[str, Any]) -> dict[str, Any]:
    about = {key: node.pop(key) for key in ("default", "description") if key in node}
    choices = [choice for choice in node.get("anyOf", [node]) if choice != {"type": "null"}]
    return about | {"anyOf": [*choices, {"type": "null"}]}


if __name__ == "__main__":
    print(as_text())
