"""Small problems from the literature, whose optimum on the network is known."""

import numpy as np

from twostep.model.plant import Plant, make_plant
from twostep.model.sensors import measures_outputs
from twostep.plants.generating import generator


@generator()
def three_players(*, feedback: str = "output") -> Plant:
    """The three-player chain: unstable players in a row, with delayed information sharing.

    With output feedback each has a second state, without cost, that holds its last step's
    `x + noise` and is measured exactly. At 2 hops, speed 1 and delay 1, the least H2 norm is then
    34.930407. With state feedback the least cost there is 2.5378258 times the LQR's.

    Args:
        feedback: `output` or `state`.

    Returns:
        The plant, with the three players' own states first.

    Example:
        >>> round(twostep.lqg(twostep.three_players()).cost ** 0.5, 6)
        24.236817

    References:
        Lamperski and Doyle (2015), "The H2 control problem for quadratically invariant systems
            with delays", IEEE Transactions on Automatic Control 60(7).
    """
    A, one, zero = np.array([[1.5, 1, 0], [1, 1.5, 1], [0, 1, 1.5]]), np.eye(3), np.zeros((3, 3))
    if not measures_outputs(feedback):
        return make_plant(A, one)
    return make_plant(
        np.block([[A, zero], [one, zero]]),
        np.vstack([one, zero]),
        Q=[1, 1, 1, 0, 0, 0],
        C=np.hstack([zero, one]),
        V=0,
        state_node=[1, 2, 3, 1, 2, 3],
    )


@generator()
def lower_triangular() -> Plant:
    """Five nodes that each hear all before them: a quadratically invariant sparsity constraint.

    Output i is the sum of the first i states. At 1 hop, the least H2 norm is 6.726828.

    Returns:
        The plant, in which node i owns state, input and output i.

    Example:
        >>> round(twostep.lqg(twostep.lower_triangular()).cost ** 0.5, 6)
        5.669596

    References:
        Furieri, Zheng, Papachristodoulou and Kamgarpour, arXiv:1903.03828.
    """
    A, B, C = np.diag([0.5, 2, 0.5, 0.5, 2]), np.diag([0.1, 1, 0.1, 0.1, 1]), np.tri(5)
    return make_plant(A, B, Q=C.T @ C, W=B @ B.T, C=C, output_node=range(1, 6), graph=C)
