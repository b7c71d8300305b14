"""Larger plants that hold what a real one has: input delays, integrators and coloured noise.

The new states come after the old, at the node of what they belong to.
"""

import logging
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike
from scipy.sparse.csgraph import structural_rank

from twostep import checks, limits, scalars
from twostep.checks import Array, Indices, MatrixLike, Sparse
from twostep.errors import InputError
from twostep.linalg.riccati import is_unreachable
from twostep.model.arguments import checked
from twostep.model.computed import Integrator, PastInput
from twostep.model.plant import Plant
from twostep.model.reading import looks_continuous
from twostep.plants.limits import check_states

# A sum gets this share of its sensor's noise as a noise of its own. Without any, its output would
# be known beforehand, and the Kalman filter's gain on it undetermined.
_ROUNDING = 1e-8
_log = logging.getLogger(__name__)


@checked
def with_input_delay(plant: Plant, steps: ArrayLike, *, only: MatrixLike | None = None) -> Plant:
    """The plant in which each input acts so many steps after it was set.

    Args:
        plant: in discrete time.
        steps: one whole number, or one for each input.
        only: (n, m), nonzero at the entries of B that are delayed; by default all, and D too. A
            canal's gate drains one pool at once, and fills the next later.

    Returns:
        The plant with `u[t-1], ..., u[t-steps]` of each input in turn as new states. The inputs
        keep their cost, and the nodes of `save_c` remember these states by themselves.

    Example:
        >>> twostep.with_input_delay(twostep.chain(), [2, 0, 1])
        Plant(13 states, 3 inputs, 10 nodes)
    """
    given = _for_each("steps", steps, plant.m, "input")
    for count in np.unique(given).tolist():
        checks.count("steps", count, 0, limits.MOST_ORDER)
    counts, nodes = given.astype(int), plant.network.input_nodes
    check_states("the plant with its delays", plant.n + counts.sum())
    for input in np.flatnonzero((counts > 0) & (np.diff(nodes.indptr) != 1))[:1]:
        raise InputError(
            f"input {input + 1} is not at one node, so its delay has no place; give it one with "
            "`input_node`"
        )
    of_input, size, is_late = np.repeat(np.arange(plant.m), counts), counts.sum(), counts > 0
    first = np.cumsum(counts) - counts
    age, late = np.arange(size) - first[of_input] + 1, np.flatnonzero(is_late)
    delayed = plant.B.multiply(is_late).tocsr()
    if only is not None:
        delayed = delayed.multiply(checks.matrix("only", only, plant.B.shape) != 0).tocsr()
        if delayed[[each.state for each in plant.past_inputs]].count_nonzero():
            raise InputError("only must be zero in the rows of an earlier delay; add the steps up")
    oldest = _ones((plant.m, size), late, (first + counts - 1)[late])
    shift = _ones((size, size), np.flatnonzero(age > 1), np.flatnonzero(age > 1) - 1)
    larger = _larger(
        replace(plant, B=plant.B - delayed),
        nodes.indices[nodes.indptr[of_input]],
        A=[[plant.A, delayed @ oldest], [None, shift]],
        B=_ones((size, plant.m), first[late], late),
    )
    if plant.D is not None and only is None:
        at_once = checks.matrix("D", plant.D.multiply(~is_late))
        C = sp.hstack([plant.output_matrix, plant.D @ oldest], "csr")
        larger = replace(larger, C=C, D=at_once if at_once.nnz else None)
    # The states of an earlier delay follow this one, unless `only` says what does.
    older = counts.tolist() if only is None else [0] * plant.m
    past = [each._replace(age=each.age + older[each.input]) for each in plant.past_inputs]
    past += map(PastInput, range(plant.n, larger.n), of_input.tolist(), age.tolist())
    larger = replace(larger, past_inputs=tuple(past))
    return _made_from(plant, larger, partial(with_input_delay, steps=steps, only=only))


@checked
def with_integrators(plant: Plant, states: ArrayLike, weight: ArrayLike = 1.0) -> Plant:
    """The plant with the sum `z[t+1] = z[t] + x[t]` of each of these states, and a cost on it.

    Any controller that stabilises it leaves those states no error under a constant disturbance,
    and brings them to the `set_points` of `simulate`.

    Args:
        plant: in discrete time. With outputs, a node sums its sensor's noisy reading of the state,
            and the sum is a new, exact output.
        states: their indices, from 0.
        weight: the cost of z²: one number, or one for each. A heavier one corrects sooner.

    Returns:
        The plant with each z as a new state. The nodes of `save_c` compute these by themselves.

    Example:
        >>> twostep.with_integrators(twostep.chain(), states=[2, 5], weight=0.1)
        Plant(12 states, 3 inputs, 10 nodes)
    """
    summed = _indices(states, plant.n)
    weights, count = _for_each("weight", weight, len(summed), "integrator"), len(summed)
    checks.positive("weight", weights.min(initial=1))
    source, gain = _sensors(plant, summed) if plant.output_feedback else (summed, np.ones(count))
    reads = sp.csr_array((gain, (np.arange(count), source)), (count, plant.p))
    larger = _larger(
        plant,
        plant.network.output_nodes.indices[source],
        A=[[plant.A, None], [reads @ plant.output_matrix, sp.eye_array(count)]],
        Q=weights,
    )
    if plant.output_feedback:
        larger = _with_exact_outputs(plant, larger, reads)
    _require_reachable(larger, len(plant.integrators) + count)
    indices = range(plant.n, larger.n), range(plant.p, larger.p), source.tolist(), gain.tolist()
    larger = replace(larger, integrators=(*plant.integrators, *map(Integrator, *indices)))
    return _made_from(plant, larger, partial(with_integrators, states=states, weight=weight))


@checked
def with_coloured_noise(
    plant: Plant,
    states: ArrayLike | None = None,
    pole: ArrayLike = 0.9,
    variance: ArrayLike = 1.0,
    gain: ArrayLike = 1.0,
) -> Plant:
    """The plant with a slow disturbance `d[t+1] = pole d[t] + e[t]` on each of these states.

    Each step adds `gain * d[t]` to its state, beside the white noise that the plant has already.

    Args:
        plant: in discrete time. State feedback measures d, and output feedback must infer it.
        states: their indices, from 0; by default all that have white noise.
        pole: between -1 and 1, such as `exp(-dt / time_constant)`.
        variance: of the white noise e. That of d is `variance / (1 - pole²)`.
        gain: from d to the state. Like the two before, it is one number, or one for each state.

    Returns:
        The plant with each d as a new state.

    Example:
        >>> twostep.with_coloured_noise(twostep.chain(), states=[0], pole=0.95)
        Plant(11 states, 3 inputs, 10 nodes)
    """
    computed = [e.state for e in plant.integrators] + [e.state for e in plant.past_inputs]
    noisy = np.setdiff1d(np.flatnonzero(plant.covariance.diagonal()), computed)
    disturbed = noisy if states is None else _indices(states, plant.n)
    for state in np.intersect1d(disturbed, computed)[:1]:
        raise InputError(f"states must be physical, but a node computes state {state}")
    given: dict[str, Any] = {"pole": pole, "variance": variance, "gain": gain}
    count = len(disturbed)
    poles, variances, gains = (_for_each(k, v, count, "disturbance") for k, v in given.items())
    checks.number("variance", variances.min(initial=0))
    if (abs(poles) >= 1).any():
        raise InputError(
            "pole must be below 1 in size: no input reaches a disturbance, so under a random walk "
            "no controller has a finite cost; set it to 0.999, and add `integrators` to leave a "
            "constant disturbance no error"
        )
    acts = sp.csr_array((gains, (disturbed, np.arange(count))), (plant.n, count))
    A = [[plant.A, acts], [None, sp.diags_array(poles, shape=(count, count))]]
    larger = _larger(plant, plant.network.state_node[disturbed], A=A, W=variances)
    return _made_from(plant, larger, partial(with_coloured_noise, states=states, **given))


def _larger(
    plant: Plant,
    nodes: Indices,
    A: list[list[Any]],
    B: Sparse | None = None,
    Q: Array | float = 0.0,
    W: Array | float = 0.0,
) -> Plant:
    """The plant with a new state at each of these nodes, from A's blocks and the new parts."""
    count, n = len(nodes), plant.n + len(nodes)

    def padded(matrix: Sparse | None, rows: int, columns: int) -> Sparse | None:
        if matrix is not None:
            (matrix := matrix.copy()).resize((rows, columns))
        return matrix

    def beside(matrix: Sparse, diagonal: Array | float) -> Any:
        return sp.block_diag(
            [matrix, sp.diags_array(np.ones(count) * diagonal, shape=(count, count))]
        )

    if plant.dt is None and not plant.sampled and looks_continuous(plant.A):
        _log.warning("the plant looks continuous-time; call discretize on it before you add states")
    return replace(
        plant,
        A=checks.matrix("A", sp.block_array(A)),
        B=checks.matrix(
            "B", sp.vstack([plant.B, sp.csr_array((count, plant.m)) if B is None else B])
        ),
        Q=checks.matrix("Q", beside(plant.Q, Q)),
        W=checks.matrix("W", beside(plant.covariance, W)),
        N=padded(plant.N, n, plant.m),
        C=padded(plant.C, plant.p, n),
        S=padded(plant.S, n, plant.p),
        network=replace(plant.network, state_node=np.append(plant.network.state_node, nodes)),
    )


def _sensors(plant: Plant, states: Indices) -> tuple[Indices, Array]:
    """For each state, the first output that reads it alone, and the inverse of its gain."""
    C = plant.output_matrix
    is_direct = (np.diff(C.indptr) == 1) & (np.diff(plant.feedthrough.indptr) == 0)
    outputs = np.flatnonzero(is_direct)[::-1]
    of_state = np.full(plant.n, -1)
    of_state[C.indices[C.indptr[outputs]]] = outputs
    for state in states[of_state[states] < 0][:1]:
        measured = ", ".join(map(str, np.flatnonzero(of_state >= 0)[:10])) or "none"
        raise InputError(
            f"no output measures state {state} alone, so no node could sum it; add such a sensor, "
            f"or sum a state that has one: {measured}"
        )
    return of_state[states], 1 / C.data[C.indptr[of_state[states]]]


def _with_exact_outputs(plant: Plant, larger: Plant, reads: Sparse) -> Plant:
    """The new states are read without noise, and their own noise is `reads @ v`."""
    count, V, S = reads.shape[0], plant.sensor_covariance, plant.cross_covariance
    with_v, none = sp.vstack([S, reads @ V], "csr"), sp.csr_array((count, count))
    own = reads @ V @ reads.T
    own = own + _ROUNDING * sp.diags_array(own.diagonal(), shape=own.shape)
    W = sp.block_array([[plant.covariance, S @ reads.T], [reads @ S.T, own]])
    nodes = np.append(plant.network.output_nodes.indices, larger.network.state_node[plant.n :])
    S = checks.matrix("S", sp.hstack([with_v, sp.csr_array((larger.n, count))]))
    return replace(
        larger,
        W=checks.matrix("W", W),
        S=S if S.nnz else None,
        C=checks.matrix("C", sp.block_diag([plant.output_matrix, sp.eye_array(count)])),
        V=checks.matrix("V", sp.block_diag([V, none])),
        D=None if plant.D is None else sp.vstack([plant.D, sp.csr_array((count, plant.m))], "csr"),
        network=replace(larger.network, output_node=nodes),
    )


def _require_reachable(plant: Plant, integrators: int) -> None:
    """Constant inputs must hold the summed states at any values: the Hautus test at 1."""
    if integrators > plant.m:
        raise InputError(
            f"{plant.m} inputs can hold at most {plant.m} states at their set-points, and there "
            f"are {integrators} integrators; integrate fewer states, or add inputs"
        )
    if plant.n <= limits.DENSE_STATES:
        is_stuck = is_unreachable(plant.A.toarray(), plant.B.toarray(), 1)
    else:
        pencil = checks.matrix("A", sp.hstack([plant.A - sp.eye_array(plant.n), plant.B]))
        is_stuck = structural_rank(pencil) < plant.n
    if is_stuck:
        raise InputError(
            "no constant inputs can hold these states at any set-points, as when one is the rate "
            "of another, or out of the inputs' reach; integrate fewer or others, or add inputs"
        )


def _made_from(plant: Plant, larger: Plant, augment: Any) -> Plant:
    """The larger plant, which its parameters can be drawn for if the plant's can."""
    return plant.generator.then(augment).attach(larger) if plant.generator else larger


def _indices(states: ArrayLike, n: int) -> Indices:
    given = np.atleast_1d(checks.real_array("states", states))
    if given.ndim > 1 or np.asarray(states).dtype == bool:
        raise InputError("states must be a list of indices")
    for wrong in given[~((given >= 0) & (given < n) & (given == np.floor(given)))][:1]:
        raise InputError(f"states must be indices from 0 to {n - 1}, got {wrong:g}")
    return given.astype(int)


def _for_each(name: str, value: ArrayLike, count: int, what: str) -> Array:
    given = checks.real_array(name, value)
    if given.shape not in {(), (1,), (count,)} or not np.isfinite(given).all():
        raise InputError(
            f"{name} must be one finite number, or {count}: one for each {what}; "
            f"got {scalars.shown(value)}"
        )
    return np.array(np.broadcast_to(given, count))


def _ones(shape: tuple[int, int], rows: Indices, columns: Indices) -> Sparse:
    return sp.csr_array((np.ones(len(rows)), (rows, columns)), shape)
