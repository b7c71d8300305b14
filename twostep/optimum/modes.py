"""Naming modes and their states in a message."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from twostep.checks import Array, Indices
from twostep.model.plant import Plant
from twostep.model.reading import first_few

MOST_NAMED = 8
_TAKES_PART = 0.1  # the share of the largest participation factor from which a state is named


def mode_text(mode: complex) -> str:
    """An eigenvalue as a message shows it."""
    return f"{mode.real:.6g}" if abs(mode.imag) < 1e-9 else f"{mode:.6g}"


def states_text(plant: Plant, states: Indices) -> str:
    """These states, counted from 1, with their nodes."""
    nodes = plant.network.labels[np.unique(plant.network.state_node[states])].tolist()
    numbers = sorted((states + 1).tolist())
    return (
        f"state{'s' * (len(states) > 1)} {first_few(numbers, MOST_NAMED)} "
        f"(node{'s' * (len(nodes) > 1)} {first_few(nodes, MOST_NAMED)})"
    )


def participating(factors: NDArray[Any]) -> Indices:
    """The states with large participation factors, largest first."""
    sizes = np.abs(factors)
    order = np.argsort(-sizes, kind="stable")
    return order[sizes[order] >= _TAKES_PART * sizes.max()]


def hidden_states(A: Array, B: Array, mode: complex) -> Indices:
    """The states in the left eigenvector of a mode that B does not reach."""
    B = B / np.maximum(np.linalg.norm(B, axis=0), 1e-300)
    return participating(np.linalg.svd(np.hstack([A - mode * np.eye(len(A)), B]))[0][:, -1])
