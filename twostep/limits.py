"""Every size at which a computation changes its route or is refused. `docs/scale.md` has the table.

The size of a loop is that of its state: the plant's states times the taps, for state feedback.
Limits on iterations stand beside their algorithms, and those on reading a plant in `plants.limits`.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from twostep.errors import Skipped

if TYPE_CHECKING:
    from twostep.model.plant import Plant
    from twostep.network.constraint import Timing

# Dense algebra and windows

DENSE_STATES = 1000  # the most states for which anything forms a dense n x n matrix per tap
DENSE_LOOP = 2000  # the largest loop that is made dense as a rule
LAST_RESORT = 6000  # and the largest that is made dense when windows fail: some minutes
QUICK_EIGENVALUES = 600  # the loop up to which they take less time than the certificate
SMALL_LOOP = 256  # up to this many states, impulse responses on windows save nothing
SMALL_PLANT = 64  # and up to this many, neither do Riccati equations on windows
LARGEST_WINDOW = 4000  # states; its Riccati equation takes minutes
_WHOLE_SHARE = 0.3  # of the whole plant's work, from which on windows are not worth their error
WINDOW_WORK = 1e11  # the sum of the windows' cubes that widening may reach: some minutes
WINDOW_WORK_A_STATE = {"LQR": 3e5, "LQG": 3e6}  # or this for each state, where that is more
RESPONSE_ENTRIES = 2e9  # of all impulse responses at one time; no window is widened beyond it

# Shifted sparse solves, for what is too large for dense algebra and too slow for windows

ADI_STATES = 30_000  # of the plant: the work grows with their square
GAIN_ENTRIES = 50_000_000  # of the dense K, of which a design holds some tens
FACTOR_ENTRIES = 30_000_000  # of one sparse LU factorisation, of which about ten are held
# The time of the gain and the informed loop, in the cubes of a window: for each n m², and each n².
_SPARSE_CUBES = (2.5, 50)
ADI_WORK = 2e13  # multiply-adds for all impulse responses: about half an hour

# Descent

# The Gauss-Newton matrix is formed up to so many parameters, at so many places within a tap, and
# for so many states. An iteration then takes a few tenths of a second.
GAUSS_NEWTON_PARAMETERS, GAUSS_NEWTON_PLACES, GAUSS_NEWTON_STATES = 2500, 500, 100
COSTLY_DESCENT = 100  # states, beyond which a step takes longer than the lower bound does
# H-infinity descent is dense at every frequency of a grid. At these sizes it takes many minutes.
HINF_DESCENT_STATES, HINF_DESCENT_LOOP = 200, 600

# Analysis

# Up to this loop, and this loop times the plant's states, the H-infinity norm and its optimum take
# no longer than the rest of the analysis.
QUICK_HINF_LOOP, QUICK_HINF_PRODUCT = 200, 2000
QUICK_MARGIN = 200  # and up to this loop, neither does the stability margin
QUICK_CRITICAL_LOSS = 100  # taps times states and inputs, up to which that takes about a second
# The states of the plant and of the controller, with the values that it holds, up to which the cost
# under lost messages is exact. It then takes up to a minute.
EXACT_STRESS = 1500

# Memory

# These are far above real use, and only keep a slip of the finger from filling the memory.
MOST_TAPS = 10_000  # of a horizon
MOST_ORDER = 1000  # of a controller that is fitted: the work grows with its cube
MOST_TRIALS = 100_000  # of a stress
FASTEST_DECAY = 5.0  # of a least decay rate, per step: a radius of 0.007
MOST_ATTEMPTS = 100  # of a weight that is raised
FULL_SUPPORT = 5000  # states, of a support that links every pair
ROUTED_PAIRS = 50_000_000  # of nodes, that the routes along a list of links may join
FULL_SUPPORT_IN_FILE = 2000  # and of one that an exported problem holds
FULL_MATRICES_IN_NPZ = 1000  # states, inputs or outputs; a larger plant is stored by entries
C_NODES = 10_000  # that get C files of their own
DENSE_REALISATION = 10_000  # states of the controller: 800 MB for its Ak
DESCRIPTOR_BLOCK = 5000  # states that E couples, since the block is inverted as a dense matrix
DESCRIPTOR_ENTRIES = 250_000_000  # of all the inverted blocks together: 2 GB

# Convex programs

# The most variables that go to Clarabel, SCS or MOSEK. At this size Clarabel takes about ten
# minutes on a problem with inequalities.
CONVEX_VARIABLES = 2_000_000
# The most rows of the H-infinity LMI, by solver. Clarabel's time grows with the sixth power of the
# rows, and its memory with the fourth. SCS takes many more steps, each one eigendecomposition.
LMI_ROWS = {"clarabel": 120, "mosek": 300, "scs": 1000}
LMI_ROWS_FOR_SCS = 40  # above this many rows SCS is the quicker, so the solver `auto` takes it
# The paper's step two forms the dense map from the taps to E, which has
# (horizon + order) order (n + m)² entries. This many take 2.4 GB.
ERROR_MAP_ENTRIES = 3e8
# It also holds a triangular factor for each column of the taps, of half the square of that
# column's entries. This bounds their sum.
COLUMN_FACTOR_ENTRIES = 5e7


def fits_dense(plant: Plant, loop_size: int) -> bool:
    """Whether a loop of this size around the plant is analysed exactly, with dense matrices."""
    return plant.n <= DENSE_STATES and loop_size <= DENSE_LOOP


def rather_whole(plant: Plant, work: float) -> bool:
    """Whether the whole plant, which is exact, is little more than this sum of windows' cubes."""
    return plant.n <= LARGEST_WINDOW and work >= _WHOLE_SHARE * float(plant.n) ** 3


def sparse_work(plant: Plant) -> float:
    """That of the LQR gain by shifted solves, in those cubes; infinite if dense algebra is less."""
    n, m = float(plant.n), float(plant.m)
    work = _SPARSE_CUBES[0] * n * m**2 + _SPARSE_CUBES[1] * n**2
    fits = DENSE_STATES < n <= ADI_STATES and n * m <= GAIN_ENTRIES
    return work if fits and (work < n**3 or n > LARGEST_WINDOW) else math.inf


def window_work(plant: Plant, law: str) -> float:
    """The sum of the windows' cubes that widening may reach, for `LQR` or `LQG`."""
    return max(WINDOW_WORK, WINDOW_WORK_A_STATE[law] * plant.n)


def is_like_a_chain(timing: Timing) -> bool:
    """Whether a halo is about as small around a large tile as around a small one."""
    return bool(timing.graph.nnz <= 2 * timing.graph.shape[0])


def not_local(halo: float, states: float) -> Skipped:
    """The finding that even the narrowest windows, of which the largest is this, are too much."""
    return Skipped(
        f"the plant is not local: a window of {halo:g} hops holds {states:,.0f} states; "
        'lower `hops`, or sample the plant with `discretization="euler"`'
    )


def require_dense(plant: Plant, what: str) -> None:
    """Skip a dense computation on a plant that is too large for it."""
    if plant.n > DENSE_STATES:
        raise Skipped(
            f"{what} is dense and takes at most {DENSE_STATES:,} states, not {plant.n:,}; "
            "use `two_step_auto`"
        )
