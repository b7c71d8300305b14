"""The ways in which a synthesis can end without a controller."""


class TwostepError(Exception):
    """Base of every error whose message is one line meant for the user."""


class InputError(TwostepError, ValueError):
    """An argument, a config value or a file is wrong. The message names it."""


class Infeasible(TwostepError):
    """No controller satisfies the constraints. This is a finding, not a fault."""


class Skipped(TwostepError):
    """This method or solver cannot take this problem. The message says which one can."""


class SolverFailed(TwostepError):
    """The solver gave up, which says nothing about feasibility."""
