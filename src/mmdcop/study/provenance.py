"""What made a result: the code, and the packages beneath it."""

import json
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from mmdcop.study.files import digest

PACKAGE = Path(__file__).parent.parent
PACKAGES = (
    *("mmdcop", "numpy", "scipy", "pandas", "pyarrow", "statsmodels", "joblib"),
    *("matplotlib", "plotly", "pydantic", "snakemake"),
)

LIBRARY = ("_utils", "copulas", "data", "mmd", "likelihood", "screening", "estimators", "inference")
NUMERICAL = tuple(f"{folder}/**/*.py" for folder in (*LIBRARY, "study/simulation"))
# The source behind each stage. Snakemake does not watch imported code, so rules carry these.
STAGES = {
    "fits": NUMERICAL,
    "timing": (*NUMERICAL, "bivariate/*.py", "study/analysis/timing.py"),
    "tables": ("study/analysis/*.py",),
    "claims": ("study/analysis/**/*.py",),
    "figures": ("plots/style.py", "_utils/palette.py", "study/figures/*.py", "study/analysis/*.py"),
}


@cache
def code_version(stage: str) -> str:
    sources = [path for pattern in STAGES[stage] for path in sorted(PACKAGE.glob(pattern))]
    libraries = [metadata.version(name) for name in ("numpy", "scipy")]
    return digest([path.read_bytes() for path in sources], libraries)


def describe() -> dict[str, Any]:
    return {
        "commit": _commit(),
        "numerical_code": code_version("fits"),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": {name: metadata.version(name) for name in PACKAGES},
    }


def _commit() -> str | None:
    """Of the checkout that the package runs from, or that it was installed from."""
    try:
        _git("ls-files", "--error-unmatch", "__init__.py")  # not some repository around a venv
        return _git("describe", "--always", "--dirty", "--abbrev=40", "--exclude=*")
    except (OSError, subprocess.CalledProcessError):
        origin = json.loads(metadata.distribution("mmdcop").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")


def _git(*arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=PACKAGE, capture_output=True, check=True)
    return done.stdout.decode().strip()
