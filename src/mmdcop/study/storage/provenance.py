"""What made a result: the code, and the packages beneath it."""

import json
import platform
import subprocess
from importlib import metadata
from typing import Any

from mmdcop.study.storage.versions import PACKAGE, code_version

PACKAGES = (
    *("mmdcop", "numpy", "scipy", "pandas", "pyarrow", "statsmodels", "joblib", "psutil"),
    *("matplotlib", "plotly", "jinja2", "pydantic", "snakemake"),
)


def describe() -> dict[str, Any]:
    return {
        "commit": _commit(),
        "numerical_code": code_version("fits"),
        "python": platform.python_version(),
        "platform": platform.platform(),
        "packages": {name: metadata.version(name) for name in PACKAGES},
    }


def _commit() -> str | None:
    """Find the commit of the checkout that the package runs from, or was installed from."""
    try:
        _git("ls-files", "--error-unmatch", "__init__.py")  # not some repository around a venv
        return _git("describe", "--always", "--dirty", "--abbrev=40", "--exclude=*")
    except (OSError, subprocess.CalledProcessError):
        origin = json.loads(metadata.distribution("mmdcop").read_text("direct_url.json") or "{}")
        return origin.get("vcs_info", {}).get("commit_id")


def _git(*arguments: str) -> str:
    done = subprocess.run(["git", *arguments], cwd=PACKAGE, capture_output=True, check=True)
    return done.stdout.decode().strip()
