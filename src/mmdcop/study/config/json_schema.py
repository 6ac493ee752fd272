"""A JSON Schema of the config, with which editors complete and check keys.

To refresh it:  python -m mmdcop.study.config.json_schema > config/schema.json
"""

import json
from typing import Any

from mmdcop.study.config.schema import Config


def as_text() -> str:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
    return json.dumps(schema | _for_partial_files(Config.model_json_schema()), indent=1)


def _for_partial_files(node: Any) -> Any:
    """A user's file is laid over the paper's: it need give no key, and null removes any."""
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
