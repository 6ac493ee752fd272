"""A Matplotlib style file of the user's, which is laid over ours."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, TypeAlias

from mmdcop.study.fields import Checked


@dataclass(frozen=True)
class Style:
    """The settings as they were when the config was read, so that an edit redraws the figures."""

    settings: dict[str, Any]


def _read(name: Any) -> Style:
    import matplotlib  # slow to import

    path = Path(str(name)).expanduser()
    try:
        lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise ValueError(f"{path}: {error.strerror}") from None
    # Matplotlib's own reader would skip a line that it does not know, and leave the figure wrong.
    settings: Any = matplotlib.RcParams()
    for number, line in enumerate(lines, 1):
        key, _, value = (part.strip() for part in _without_comment(line).partition(":"))
        try:
            if key:
                settings[key] = value.removeprefix('"').removesuffix('"')
        except KeyError:
            raise ValueError(f"{path}, line {number}: Matplotlib has no setting {key!r}") from None
        except ValueError as error:
            raise ValueError(f"{path}, line {number}: {error}") from None
    return Style({key: settings[key] for key in settings if key != "backend"})


def _without_comment(line: str) -> str:
    """Cut a line at the first # that is not within double quotes."""
    parts = line.split('"')
    for index in range(0, len(parts), 2):
        if "#" in parts[index]:
            return '"'.join([*parts[:index], parts[index].partition("#")[0]])
    return line


StyleFile: TypeAlias = Annotated[Any, Checked(_read, {"type": "string"})]
