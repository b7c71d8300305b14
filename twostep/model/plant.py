"""The plant: dynamics, cost weights and network."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.linalg import splu

from twostep.errors import InputError
from twostep.model import checks
from twostep.model.checks import MatrixLike, Sparse
from twostep.model.network import Network, make_network

# Relative to the largest entry: what a weight may miss symmetry or semidefiniteness by.
_ROUND_OFF = 1e-10


@dataclass(frozen=True, eq=False)
class Plant:
    """`x[t+1] = A x[t] + B u[t] + w[t]` with stage cost `x' Q x + u' R u`.

    `make_plant` builds one from unchecked input.

    Attributes:
        A, B, Q, R: sparse (n, n), (n, m), (n, n) and (m, m).
        network: who owns each state and input, and who hears whom.
        dt: the sample time, where it is known. Only exports use it.
    """

    A: Sparse
    B: Sparse
    Q: Sparse
    R: Sparse
    network: Network
    dt: float | None = None

    @property
    def n(self) -> int:
        """The number of states."""
        return int(self.B.shape[0])

    @property
    def m(self) -> int:
        """The number of inputs."""
        return int(self.B.shape[1])

    @cached_property
    def stage_weight(self) -> Sparse:
        """The (n + m, n + m) weight `diag(Q, R)` on `[x; u]`."""
        return sp.csr_array(sp.block_diag([self.Q, self.R]))

    def __repr__(self) -> str:
        return f"Plant({self.n} states, {self.m} inputs, {self.network.size} nodes)"


def make_plant(
    A: MatrixLike,
    B: MatrixLike,
    Q: MatrixLike | None = None,
    R: MatrixLike | None = None,
    *,
    state_node: ArrayLike | None = None,
    input_node: ArrayLike | None = None,
    graph: MatrixLike | None = None,
    dt: float | None = None,
) -> Plant:
    """Check and assemble the discrete-time plant `x[t+1] = A x[t] + B u[t] + w[t]`.

    Args:
        A: (n, n), dense or sparse.
        B: (n, m). A vector of length n is a single input.
        Q: (n, n) positive semidefinite, a vector of its diagonal, or a scalar. Identity by default.
        R: (m, m) positive definite, likewise.
        state_node: the node of each state, as numbers or text. By default each state is its own
            node, labelled 1 to n.
        input_node: the node of each input. By default an input sits at every node that it drives.
        graph: who hears whom: the adjacency matrix in sorted label order, or a NetworkX graph on
            the labels. By default two nodes talk when A couples them in either direction.
        dt: the sample time to record. Nothing is discretised here.

    Returns:
        The `Plant`.

    Example:
        >>> twostep.make_plant([[1, 0.1], [0, 1]], [0, 0.1], state_node=["cart", "cart"])
        Plant(2 states, 1 inputs, 1 nodes)
    """
    A, B = checks.matrix("A", A), checks.matrix("B", B)
    n = A.shape[0]
    if A.shape != (n, n) or n == 0:
        raise InputError(f"A must be square and not empty, got {checks.dimensions(A)}")
    if B.shape == (1, n) and n > 1:
        B = sp.csr_array(B.T)
    if B.shape[0] != n or B.shape[1] == 0:
        raise InputError(
            f"B must have {n} rows, as A has, and at least one column; got {checks.dimensions(B)}"
        )
    return Plant(
        A,
        B,
        _weight("Q", Q, n, definite=False),
        _weight("R", R, B.shape[1], definite=True),
        make_network(A, B, state_node, input_node, graph),
        None if dt is None else checks.positive("dt", dt),
    )


def _weight(name: str, value: MatrixLike | None, size: int, *, definite: bool) -> Sparse:
    identity = sp.eye_array(size, format="csr")
    if value is None:
        return identity
    W = checks.matrix(name, value)
    if W.shape in {(1, 1), (1, size), (size, 1)}:
        W = sp.csr_array(sp.diags_array(np.broadcast_to(W.toarray().ravel(), size)))
    if W.shape != (size, size):
        raise InputError(
            f"{name} must be {size} x {size}, a vector of {size} or a scalar; "
            f"got {checks.dimensions(W)}"
        )
    slack = _ROUND_OFF * abs(W).max()
    if abs(W - W.T).max() > slack:
        raise InputError(f"{name} must be symmetric")
    W = sp.csr_array((W + W.T) / 2)
    if definite:
        # Scaled to a unit diagonal, so that inputs in very different units pass.
        scale = sp.diags_array(1 / np.sqrt(np.where(W.diagonal() > 0, W.diagonal(), 1)))
        if not _is_positive_definite(scale @ W @ scale - 1e-14 * identity):
            raise InputError(f"{name} must be positive definite")
    elif W.nnz and not _is_positive_definite(W + slack * identity):
        raise InputError(f"{name} must be positive semidefinite")
    return W


def _is_positive_definite(W: Sparse) -> bool:
    """Elimination without row exchanges has positive pivots exactly for such matrices."""
    if (2 * W.diagonal() > abs(W).sum(axis=1)).all():
        return True
    try:
        factors = splu(
            W.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}
        )
    except RuntimeError:  # exactly singular
        return False
    return bool((factors.perm_r == factors.perm_c).all() and (factors.U.diagonal() > 0).all())
