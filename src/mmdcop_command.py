"""The entry point of `mmdcop`. It lies outside the package, to hear Ctrl-C while that loads."""

import sys


def main() -> int:
    try:
        from mmdcop.cli import main as command

        return command.main()
    except KeyboardInterrupt:
        print("mmdcop: interrupted", file=sys.stderr)
        return 130
