"""An objective term of your own: a price on the largest gain from any state to any input."""

import cvxpy as cp

import twostep


def peak_gain(weight: float) -> twostep.Term:
    """`weight` times the largest absolute entry of Mc."""
    return lambda unknowns: weight * cp.norm_inf(unknowns.Mc.values)
