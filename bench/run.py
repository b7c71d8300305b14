"""Run a job or a sweep, as `twostep run` does. Try `--help`."""

import sys

from twostep.harness.cli import main

if __name__ == "__main__":
    sys.exit(main(["run", *sys.argv[1:]]))
