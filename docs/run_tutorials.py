"""Run the tutorials, each in an empty folder, and put their output and pictures into the pages.

The site's build calls `run`. `python docs/run_tutorials.py` refreshes the copies in the repository.
A block whose first line is a comment with a file's name is saved as that file.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

TUTORIALS = Path(__file__).parent / "tutorials"
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
PICTURE = re.compile(r"\]\(pictures/(.*?)\)")
CHATTER = re.compile(r"(?m)^(Using|Assuming|Building|Conda|Running| ?\d+% done).*\n")
END = "\0"  # of the output of one statement

# Reads statements from its input, and prints what a prompt would.
PROMPT = r"""
import sys, warnings
warnings.showwarning = lambda text, kind, *_: print(f"{kind.__name__}: {text}")
names = {}
for statement in sys.stdin.read().split("\0"):
    exec(compile(statement + "\n", "<tutorial>", "single"), names)
    print(end="\0", flush=True)
"""


def run(page: str, pictures: Path) -> str:
    """Give a tutorial with fresh output, and copy its pictures to the folder `pictures`."""
    with tempfile.TemporaryDirectory() as folder:
        page = _with_python_output(page, folder)
        pictures.mkdir(parents=True, exist_ok=True)
        done = []
        # A picture is copied where the page shows it, since a later command may redraw it.
        for index, part in enumerate(re.split(f"({PICTURE.pattern})", page)):
            if index % 3 == 2:
                shutil.copy(next(Path(folder).rglob(part)), pictures)
            else:
                done.append(BLOCK.sub(lambda block: _with_shell_output(block, folder), part))
    return "".join(done)


def _with_python_output(page: str, folder: str) -> str:
    """Fill in the output of a page's Python, which all runs in one session before its commands."""
    statement = re.compile(r"^(>>> .*\n(?:\.\.\..*\n)*)(?:(?!>>> |```$).*\n)*", re.MULTILINE)
    typed = [re.sub(r"(?m)^.{3} ?", "", each) for each in statement.findall(page)]
    if not typed:
        return page
    outputs = iter(_call([sys.executable, "-c", PROMPT], folder, END.join(typed)).split(END))
    return statement.sub(lambda found: found[1] + next(outputs), page)


def _with_shell_output(block: re.Match[str], folder: str) -> str:
    kind, text = block.groups()
    if named := re.match(r"# (\w+\.\w+)\n", text):
        Path(folder, named[1]).write_text(text, encoding="utf-8")
    if kind != "console":
        return block[0]
    commands = re.findall(r"^\$ (.*)", text, re.MULTILINE)
    parts = (f"$ {each}\n{_call(['sh', '-c', each], folder)}" for each in commands)
    return f"```console\n{''.join(parts)}```"


def _call(command: list[str], folder: str, given: str = "") -> str:
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": folder, "env": os.environ | {"PATH": path}, "encoding": "utf-8"}
    done = subprocess.run(
        command, input=given, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options
    )
    if done.returncode:
        raise RuntimeError(f"A tutorial failed:\n{done.stdout}")
    # Long sentences are wrapped, as a terminal would.
    said = CHATTER.sub("", done.stdout).replace(str(Path(folder).resolve()), "…")
    return re.sub(r"(?m)^\w.{90,}", lambda line: textwrap.fill(line[0], 90), said)


if __name__ == "__main__":
    for path in [*map(Path, sys.argv[1:])] or sorted(TUTORIALS.glob("*.md")):
        fresh = run(path.read_text(encoding="utf-8"), TUTORIALS / "pictures")
        path.write_text(fresh, encoding="utf-8")
