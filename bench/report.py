"""Write a sweep's report, as `twostep report` does. Try `--help`."""

import sys

from twostep.harness.cli import main

if __name__ == "__main__":
    sys.exit(main(["report", *sys.argv[1:]]))
