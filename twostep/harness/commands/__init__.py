"""The subcommands of `twostep`, and `perf`, which needs a checkout and so is not one of them.

Each has a `main` that takes the arguments and returns the exit status.
"""
