"""The plant: dynamics, cost weights and network."""

import logging
from dataclasses import dataclass, field, replace
from functools import cached_property

import scipy.sparse as sp
from numpy.typing import ArrayLike

from twostep import checks
from twostep.checks import MatrixLike, Sparse
from twostep.errors import InputError
from twostep.model import descriptor, sensors, weights
from twostep.model.computed import Integrator, PastInput
from twostep.model.generator import Generator
from twostep.model.reading import TIME_HINT, Reading, looks_continuous
from twostep.network.graph import Network, make_network

_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Plant:
    """`x[t+1] = A x[t] + B u[t] + w[t]` with stage cost `x'Qx + 2 x'Nu + u'Ru`.

    A controller reads x or, if there is a C, only `y[t] = C x[t] + D u[t] + v[t]`. `make_plant`
    builds a plant from unchecked input.

    Attributes:
        A, B, Q, R: sparse (n, n), (n, m), (n, n) and (m, m).
        network: who owns each state and input, and who hears whom.
        dt: the sample time, where it is known.
        N: the sparse (n, m) cross weight, or None for zero.
        W: the sparse (n, n) covariance of w, or None for the identity.
        reading: for a plant from a file, what was used and assumed. It prints as one line.
        sampled: whether `discretize` made it from a continuous-time plant.
        C: the sparse (p, n) output matrix, or None for state feedback.
        V: the sparse (p, p) covariance of v, or None for the identity.
        S: the sparse (n, p) mean of `w[t] v[t]'`, or None for zero.
        D: the sparse (p, m) feedthrough, or None for zero.
        integrators, past_inputs: the states that `with_integrators` and `with_input_delay` added.
        generator: makes it again with other parameters. A changed copy of the plant has none.
    """

    A: Sparse
    B: Sparse
    Q: Sparse
    R: Sparse
    network: Network
    dt: float | None = None
    N: Sparse | None = None
    W: Sparse | None = None
    reading: Reading | None = field(default=None, kw_only=True)
    sampled: bool = field(default=False, kw_only=True)
    C: Sparse | None = field(default=None, kw_only=True)
    V: Sparse | None = field(default=None, kw_only=True)
    S: Sparse | None = field(default=None, kw_only=True)
    D: Sparse | None = field(default=None, kw_only=True)
    integrators: tuple[Integrator, ...] = field(default=(), kw_only=True)
    past_inputs: tuple[PastInput, ...] = field(default=(), kw_only=True)
    generator: Generator | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        if self.network.dt != self.dt:
            object.__setattr__(self, "network", replace(self.network, dt=self.dt))

    @property
    def n(self) -> int:
        """The number of states."""
        return int(self.B.shape[0])

    @property
    def m(self) -> int:
        """The number of inputs."""
        return int(self.B.shape[1])

    @property
    def p(self) -> int:
        """The number of values that a controller reads: outputs, or else states."""
        return self.n if self.C is None else int(self.C.shape[0])

    @property
    def output_feedback(self) -> bool:
        """Whether a controller reads y, and not x."""
        return self.C is not None

    @cached_property
    def output_matrix(self) -> Sparse:
        """C, which is the identity for state feedback."""
        return sp.eye_array(self.n, format="csr") if self.C is None else self.C

    @cached_property
    def feedthrough(self) -> Sparse:
        """D, which is zero where none was given."""
        return sp.csr_array((self.p, self.m)) if self.D is None else self.D

    @cached_property
    def sensor_covariance(self) -> Sparse:
        """V, which is the identity where none was given, and zero for state feedback."""
        if self.C is None:
            return sp.csr_array(self.A.shape)
        return sp.eye_array(self.p, format="csr") if self.V is None else self.V

    @cached_property
    def cross_covariance(self) -> Sparse:
        """S, which is zero where none was given."""
        return sp.csr_array((self.n, self.p)) if self.S is None else self.S

    @cached_property
    def noise_sources(self) -> tuple[Sparse, Sparse]:
        """F and G such that `w = F e` and `v = G e` for one unit white noise e."""
        W, V, S = self.covariance, self.sensor_covariance, self.S
        if S is None:
            both = sp.csr_array(sp.block_diag([self.noise, weights.root(V)]))
        else:
            both = weights.root(sp.block_array([[W, S], [S.T, V]], format="csr"))
        return both[: self.n], both[self.n :]

    @cached_property
    def cross_weight(self) -> Sparse:
        """N, which is zero where none was given."""
        return sp.csr_array(self.B.shape) if self.N is None else self.N

    @cached_property
    def covariance(self) -> Sparse:
        """W, which is the identity where none was given."""
        return sp.eye_array(self.n, format="csr") if self.W is None else self.W

    @cached_property
    def noise(self) -> Sparse:
        """A matrix F with `F F' = W`. Each column is one independent disturbance."""
        return self.covariance if self.W is None else weights.root(self.W)

    @cached_property
    def stage_weight(self) -> Sparse:
        """The (n + m, n + m) weight `[Q N; N' R]` on `[x; u]`."""
        N = self.cross_weight
        return sp.block_array([[self.Q, N], [N.T, self.R]], format="csr")

    @property
    def time_hint(self) -> str:
        """The end for an error that a wrongly assumed time base could cause; often empty."""
        return f"; {TIME_HINT}" if self.reading and self.reading.time_assumed else ""

    def __repr__(self) -> str:
        outputs = f"{self.p} outputs, " if self.output_feedback else ""
        return f"Plant({self.n} states, {self.m} inputs, {outputs}{self.network.size} nodes)"


def make_plant(
    A: MatrixLike,
    B: MatrixLike,
    Q: MatrixLike | None = None,
    R: MatrixLike | None = None,
    *,
    N: MatrixLike | None = None,
    W: MatrixLike | None = None,
    E: MatrixLike | None = None,
    state_node: ArrayLike | None = None,
    input_node: ArrayLike | None = None,
    graph: MatrixLike | None = None,
    dt: float | None = None,
    C: MatrixLike | None = None,
    V: MatrixLike | None = None,
    S: MatrixLike | None = None,
    output_node: ArrayLike | None = None,
    D: MatrixLike | None = None,
) -> Plant:
    """Check and assemble the discrete-time plant `x[t+1] = A x[t] + B u[t] + w[t]`.

    The cost is the mean of `x'Qx + 2 x'Nu + u'Ru` under a white disturbance w of covariance W.
    With C, a controller reads only `y[t] = C x[t] + D u[t] + v[t]`, and u[t] may use y[t].

    Args:
        A: (n, n), dense or sparse.
        B: (n, m). A vector of length n is a single input.
        Q: (n, n) positive semidefinite, a vector of its diagonal, or a scalar. Identity by default.
        R: (m, m) positive definite, likewise.
        N: (n, m), such that `[Q N; N' R]` is positive semidefinite. Zero by default.
        W: (n, n) positive semidefinite, in any form that Q may have. Identity by default.
        E: (n, n) and invertible, for `E x[t+1] = A x[t] + B u[t]`. The plant then holds `E^-1 A`
            and `E^-1 B`, with w still added to x.
        state_node: the node of each state, as numbers, text or tuples. By default each state is
            its own node, labelled 1 to n.
        input_node: the node of each input. By default an input sits at every node that it drives.
        graph: who hears whom: the adjacency matrix in sorted label order, a NetworkX graph on the
            labels, or the path of a .graphml or .gml file. Without `state_node`, a graph with a
            node for each state gives the labels. By default two nodes talk when A or E couples
            them in either direction.
        dt: the sample time to record. Nothing is sampled here, so an A that looks continuous-time
            draws a warning; see `discretize`.
        C: (p, n), for output feedback. A vector of length n is a single output.
        V: the (p, p) covariance of v, in any form that Q may have. It may be singular, or 0.
            Identity by default.
        S: (n, p), the mean of `w[t] v[t]'`, such that `[W S; S' V]` is positive semidefinite. Zero
            by default.
        output_node: the node of each output. By default an output sits at the node that it reads,
            and if it reads several, at that of its largest entry in C.
        D: (p, m), the feedthrough, as of an accelerometer. Zero by default.

    Returns:
        The `Plant`.

    Example:
        >>> twostep.make_plant([[1, 0.1], [0, 1]], [0, 0.1], state_node=["cart", "cart"])
        Plant(2 states, 1 inputs, 1 nodes)
    """
    A, B = check_dynamics(A, B)
    n, m = B.shape
    E = None if E is None else checks.matrix("E", E, (n, n))
    C = None if C is None else sensors.output_matrix("C", n, C)
    for name, value in (("V", V), ("S", S), ("output_node", output_node), ("D", D)):
        if C is None and value is not None:
            raise InputError(f"{name} is for output feedback; give the plant a C too")
    plant = Plant(
        A,
        B,
        weights.weight("Q", Q, n),
        weights.weight("R", R, m, definite=True),
        make_network(A, B, state_node, input_node, graph, E, C, output_node),
        W=None if W is None else weights.weight("W", W, n),
        C=C,
        V=None if C is None or V is None else weights.weight("V", V, C.shape[0]),
        D=None if C is None or D is None else sensors.feedthrough("D", (C.shape[0], m), D),
    )
    if S is not None:
        plant = replace(plant, S=sensors.correlation(S, plant.covariance, plant.sensor_covariance))
    if N is not None:
        plant = with_cross_weight(plant, N)
    if E is not None:
        plant = premultiplied(plant, descriptor.inverse(E))
    plant = with_sample_time(plant, dt)
    if dt is not None and looks_continuous(plant.A):
        _log.warning(
            "the plant looks continuous-time, but make_plant only records dt; to sample it, leave "
            "dt out and call discretize(plant, dt)"
        )
    return plant


def with_sample_time(plant: Plant, dt: float | None) -> Plant:
    """The discrete-time plant with this sample time recorded."""
    return plant if dt is None else replace(plant, dt=checks.positive("dt", dt))


def check_dynamics(A: MatrixLike, B: MatrixLike) -> tuple[Sparse, Sparse]:
    """A and B as sparse matrices that fit each other."""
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
    return A, B


def with_cross_weight(plant: Plant, N: MatrixLike) -> Plant:
    """The plant with this N. As for B, a vector is a single input's column. A lone 0 is zeros."""
    N = checks.matrix("N", N)
    if N.shape == (1, 1) and not N.nnz:
        N = sp.csr_array(plant.B.shape)
    N = checks.matrix("N", N.T if plant.m == 1 == N.shape[0] else N, plant.B.shape)
    crossed = replace(plant, N=N)
    if not weights.is_semidefinite(crossed.stage_weight):
        raise InputError("N is too large for Q and R: [Q N; N' R] must be positive semidefinite")
    return crossed


def premultiplied(plant: Plant, E_inverse: Sparse) -> Plant:
    """The plant with `E^-1 A` and `E^-1 B`. Its network, weights and W stay."""
    A, B = checks.matrix("A", E_inverse @ plant.A), checks.matrix("B", E_inverse @ plant.B)
    return replace(plant, A=A, B=B)
