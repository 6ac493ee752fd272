"""How a run tells Snakemake which outputs are stale.

Snakemake makes an output again if one of its inputs is newer. So every rule has one extra input,
this file. For a job that is current, the rule marks it as `ancient`. For any other it is new.
"""

import os
import time
import uuid
from collections.abc import Iterable
from pathlib import Path

from mmdcop.study.files import write_text

PATH = Path(".snakemake", "mmdcop", "now")


def renew(folders: Iterable[Path]) -> None:
    """Make it newer than every file in these folders."""
    # Snakemake passes over an input whose content is as it was, however new its date.
    write_text(uuid.uuid4().hex, PATH)
    now = PATH.stat().st_mtime
    # A copy from another time zone, as in a zip file, may be dated in the future.
    for path in (path for folder in folders for path in folder.glob("*")):
        if path.is_file() and path.stat().st_mtime >= now:
            os.utime(path, (time.time(), now - 2))
