"""Compare a sweep with its baseline, as `twostep check` does. Try `--help`."""

import sys

from twostep.harness.cli import main

if __name__ == "__main__":
    sys.exit(main(["check", *sys.argv[1:]]))
