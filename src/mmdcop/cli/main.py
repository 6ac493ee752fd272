"""Parse the command line, and turn any error into one line."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version
from typing import NoReturn

from mmdcop._utils.extras import MissingExtra
from mmdcop._utils.text import printable

# Each has a module of its name, with `add_arguments`, `run` and `EXAMPLES`.
COMMANDS = {
    "fit": "Choose, fit and test a copula for two columns of a file, and name outliers.",
    "vine": "Fit a robust vine copula to the columns of a file, and name outliers.",
    "elliptical": "Fit a Gaussian or Student copula to many columns, and name outliers.",
    "run": "Run the simulation study, or your own YAML file laid over it.",
    "replay": "Make one fit of a study again, to see its estimate or to debug its failure.",
    "clean": "Remove the stored fits and copies of code that a config no longer needs.",
    "init": "Copy the paper's simulation study into a folder, to run or to change.",
}
# argparse accepts any start of a flag that is unique. These were, before other flags began alike.
SHORT_FORMS = {
    "--c": "--columns",
    "--co": "--columns",
    "--d": "--decimal",
    "--hea": "--header",
    "--head": "--header",
    "--heade": "--header",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see --help)\n")


def main(arguments: Sequence[str] | None = None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a column's name may not suit the terminal
        sys.stdout.reconfigure(errors="backslashreplace")
    arguments = _spelt_out(sys.argv[1:] if arguments is None else arguments)
    parser = _parser(arguments[0] if arguments else "")
    args, others = parser.parse_known_args(arguments)
    if others and args.command != "run":  # which passes them on
        parser.error(f"unrecognized arguments: {' '.join(others)}{_hint(args, others[0])}")
    args.others = others
    try:
        args.run(args)
    except OSError as error:
        return _fail(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except (ValueError, MissingExtra) as error:
        return _fail(str(error))
    except KeyboardInterrupt:
        print("mmdcop: interrupted", file=sys.stderr)
        return 130
    except MemoryError:
        return _fail("there is not enough memory; a million rows take up to 400 MB")
    return 0


def _parser(wanted: str) -> Parser:
    """Make the parser, with only the `wanted` command if there is one, as loading takes time."""
    layout = argparse.RawDescriptionHelpFormatter
    parser = Parser(
        prog="mmdcop",
        description="Robust estimation of copulas by Maximum Mean Discrepancy.",
        epilog="Each command has its own --help, with examples.",
    )
    parser.add_argument("--version", action="version", version=version("mmdcop"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, about in COMMANDS.items():
        command = commands.add_parser(name, help=about, description=about, formatter_class=layout)
        if name == wanted or wanted not in COMMANDS:
            module = import_module(f"mmdcop.cli.{name}")
            module.add_arguments(command)
            command.epilog = module.EXAMPLES
            command.set_defaults(run=module.run)
    return parser


def _spelt_out(arguments: Sequence[str]) -> list[str]:
    if arguments and arguments[0] == "run":  # which passes its flags on
        return list(arguments)
    parts = (argument.partition("=") for argument in arguments)
    return [SHORT_FORMS.get(flag, flag) + equals + value for flag, equals, value in parts]


def _hint(args: argparse.Namespace, stray: str) -> str:
    if vars(args).get("header") and (stray.isdecimal() or args.file.isdecimal()):
        return "; to say which line names the columns, give --header-line, which counts from 1"
    if vars(args).get("na_values") is not None and stray.startswith("-"):
        return f"; if that is a code, give --na-values={stray}"
    if args.command == "fit" and args.columns and not stray.startswith("-"):
        return "; for more than two columns, use mmdcop vine or mmdcop elliptical"
    return ""


def _fail(message: str) -> int:
    print(f"mmdcop: error: {printable(message)}", file=sys.stderr)
    return 1
