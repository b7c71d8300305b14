"""A desired closed loop: what step one gives to step two."""

from collections.abc import Iterable
from dataclasses import dataclass

from twostep.model.checks import MatrixLike
from twostep.model.taps import Taps, tap_pair


@dataclass(frozen=True, eq=False, init=False)
class ClosedLoop:
    """The maps `x = Phi_x w` and `u = Phi_u w`, with tap 1 at index 0 and `Phi_x(1) = I`.

    Attributes:
        Phi_x, Phi_u: `horizon` sparse taps each, (n, n) and (m, n).
    """

    Phi_x: Taps
    Phi_u: Taps

    def __init__(self, Phi_x: Iterable[MatrixLike], Phi_u: Iterable[MatrixLike]) -> None:
        states, inputs = tap_pair(("Phi_x", "Phi_u"), Phi_x, Phi_u)
        object.__setattr__(self, "Phi_x", states)
        object.__setattr__(self, "Phi_u", inputs)

    @property
    def horizon(self) -> int:
        """The number of taps, T."""
        return len(self.Phi_x)

    def __repr__(self) -> str:
        m, n = self.Phi_u[0].shape
        return f"ClosedLoop(horizon {self.horizon}, {n} states, {m} inputs)"
