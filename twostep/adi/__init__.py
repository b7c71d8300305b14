"""Lyapunov and Riccati equations of systems that are sparse but slow, by shifted sparse solves.

A slow response takes thousands of steps to decay, and spreads too far for any window. A step of the
ADI iteration with the shift a replaces the step `z <- A z` by

    y = (I - a A)^-1 z        z <- (A - a) y        energy += (1 - a²) ‖C y‖²

It keeps the total energy, and multiplies the mode λ by `(λ - a) / (1 - a λ)`. That is below 1 in
size exactly if λ is, and far below for λ near a. So tens of steps do, whatever the time constants.

References:
    Benner and Faßbender (2011), "On the numerical solution of large-scale sparse discrete-time
        Riccati equations", Advances in Computational Mathematics.
"""
