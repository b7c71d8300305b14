"""Least squares and linear equations in the taps, one small dense problem a column."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
import scipy.sparse as sp

from twostep.model import tap_maps, windows
from twostep.model.checks import Array, Sparse
from twostep.model.controller import Controller, Design
from twostep.model.plant import Plant
from twostep.model.support import Support
from twostep.monitor import phase


def least_squares(plant: Plant, support: Support, maps: list[Sparse | Array]) -> Controller:
    """Minimise the sum of `‖L Z‖_F²` over `maps`; among minimisers, the smallest."""
    patterns = tap_maps.column_patterns(support)
    values, objective = [], 0.0
    with phase("solver"):
        for L in column_problems(patterns, maps):
            free = scipy.linalg.lstsq(L[:, 1:], -L[:, 0], cond=1e-12)[0]
            values.append(np.append(1.0, free))
            objective += float(np.sum((L @ values[-1]) ** 2))
    taps = tap_maps.to_taps(plant, patterns, np.concatenate(values))
    return Controller(*taps, Design("structured", objective))


def column_problems(patterns: Sparse, maps: list[Sparse | Array]) -> Iterator[Array]:
    """For each column of Z, the maps on top of each other, cut to that column's entries."""
    by_column: list[Any] = [sp.csc_array(L) if sp.issparse(L) else L for L in maps]
    for entries in windows.members(patterns):
        parts = [L[:, entries] for L in by_column]
        yield np.vstack([L[np.unique(L.indices)].toarray() if sp.issparse(L) else L for L in parts])


@dataclass(frozen=True, eq=False)
class Solutions:
    """The solutions of `F v = G`: all v with `row_space v = row_space smallest`.

    Attributes:
        smallest: the least-squares solution of least norm.
        row_space: (rank, columns of F), orthonormal rows.
        consistent: for each column of G, whether `smallest` solves the equation.
    """

    smallest: Array
    row_space: Array
    consistent: Array


def solutions(F: Array, G: Array, tolerance: float) -> Solutions:
    """Solve `F v = G`, counting as zero what is below `tolerance` times the norm of `[F G]`.

    That applies to the singular values of F, and to the part of G outside the range that is left:
    the test `rank F = rank [F G]`.
    """
    U, singular, Vt = np.linalg.svd(F, full_matrices=False)
    zero = tolerance * max(singular.max(initial=0), np.linalg.norm(G, axis=0).max(), 1)
    rank = int(np.sum(singular > zero))
    inside = U[:, :rank].T @ G
    outside = np.linalg.norm(G - U[:, :rank] @ inside, axis=0)
    return Solutions(Vt[:rank].T @ (inside / singular[:rank, None]), Vt[:rank], outside <= zero)
