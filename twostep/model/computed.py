"""The states of a plant that no sensor measures, since its nodes compute them."""

from typing import NamedTuple


class Integrator(NamedTuple):
    """`z[t+1] = z[t] + gain * measurement[source] - set_point`, at the node of that measurement.

    Attributes:
        state: the index of z in x.
        entry, source: those of z and of what it sums, in what the controller reads: x or y.
    """

    state: int
    entry: int
    source: int
    gain: float


class PastInput(NamedTuple):
    """`x[state]` is the input of `age` steps ago, which the node of that input remembers."""

    state: int
    input: int
    age: int
