"""Models as JSON, with a format version."""

import json
from typing import Any

FORMAT = "mmdcop model"
VERSION = 1


def write(content: dict[str, Any]) -> str:
    return json.dumps(
        {"format": FORMAT, "format_version": VERSION, **content}, indent=2, allow_nan=False
    )


def read(text: str | bytes) -> dict[str, Any]:
    """Read a model's JSON, which may stand alone, or under "model" as in the command's output."""
    try:
        content = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except (ValueError, TypeError, RecursionError) as error:
        raise ValueError(f"this is not JSON ({error}); pass a file's text, not its name") from None
    if isinstance(content, dict):
        content = content.get("model", content)
    if not isinstance(content, dict) or content.get("format") != FORMAT:
        raise ValueError(f'this is no saved model: it lacks "format": "{FORMAT}"')
    if content.get("format_version") not in range(1, VERSION + 1):
        raise ValueError(
            f"the model has format version {content.get('format_version')!r}; "
            f"this release of mmdcop reads up to {VERSION}"
        )
    return content
