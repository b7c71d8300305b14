"""Norms of a finite impulse response G(1), G(2), ..."""

import numpy as np

from twostep.model.taps import Taps


def l1_norm(taps: Taps) -> float:
    """The sum over taps of each tap's largest absolute column sum, as in the paper's table."""
    return float(sum(abs(tap).sum(axis=0).max() for tap in taps))


def l1_induced(taps: Taps) -> float:
    """The largest absolute row sum of the taps side by side: the gain from ℓ∞ to ℓ∞, ‖G‖∞."""
    return float(np.max(sum(abs(tap).sum(axis=1) for tap in taps)))


def l1_columns(taps: Taps) -> float:
    """The largest absolute column sum of the taps on top of each other: the gain from ℓ1 to ℓ1."""
    return float(np.max(sum(abs(tap).sum(axis=0) for tap in taps)))
