"""A plant from a user's file."""

import logging
import os
from collections.abc import Collection, Mapping
from dataclasses import replace

import scipy.sparse as sp

from twostep import checks
from twostep.checks import MatrixLike
from twostep.model.plant import Plant, premultiplied
from twostep.model.reading import Reading, looks_continuous
from twostep.model.sensors import measures_outputs
from twostep.plants.continuous import check_discretization, discretize
from twostep.plants.formats.files import open_contents
from twostep.plants.generating import generator
from twostep.plants.reading import time_base
from twostep.plants.reading.dynamics import read_equations, read_network, sampled_pair
from twostep.plants.reading.generalised_plant import read_disturbance, with_cost
from twostep.plants.reading.names import REQUEST, check_ignore, check_names
from twostep.plants.reading.outputs import (
    read_feedthrough,
    read_output_matrix,
    with_sampled_outputs,
    with_sensor_noise,
)
from twostep.plants.reading.source import Source

_log = logging.getLogger(__name__)


@generator()
def load_plant(
    path: str | os.PathLike[str],
    dt: float | None = None,
    discretization: str = "zoh",
    continuous: bool | None = None,
    *,
    ignore: Collection[str] | None = None,
    names: Mapping[str, str] | None = None,
    feedback: str = "state",
    graph: MatrixLike | None = None,
) -> Plant:
    """Read the plant `x[t+1] = A x[t] + B u[t] + w[t]`, or sample `dx/dt = A x + B u`.

    The file holds `A` and `B`; or `Ad` and `Bd`, `Ac` and `Bc`, or `B2` or `Bu` for B. It may hold
    `Q`, `R`, `N`, `W`, `E`, `state_node`, `input_node` and `graph`, as `make_plant` takes them;
    `C1` and `D12` for the weights, and `B1` for W; a sample time `Ts` or `dt`, where 0 means
    continuous-time; and a flag `continuous`. Dymola's `dslin.mat` is read as it is. A variable with
    one of these names that does not fit is refused, unless `ignore` lists it.

    Args:
        path: a .mat, .npz, .json, .yaml or .xlsx file, or a folder of A.csv, B.mtx and the like.
        dt: the sample time. Giving one says that A and B are continuous-time.
        discretization: `zoh` or `euler`; see `discretize`.
        continuous: overrules what the file and `dt` imply about A and B.
        ignore: variables of the file to leave out, such as `["R", "E"]`.
        names: the file's variable for any of the names above, such as `{"A": "plant.A"}`.
        feedback: `state`, or `output` to read `y = C x + D u + v` too: `C` or `C2`, and any of
            `D` or `D22`, `V`, `S`, `D21` and `output_node`.
        graph: in place of the file's, as `make_plant` takes it: the path of a .graphml file, say.

    Returns:
        The discrete-time plant. Q, R and W are the identity unless the file gives them. Its
        `reading` prints as one line: what was used, what was not, and the time base.

    Raises:
        InputError: the file cannot be read, or leaves a doubt. The message says where.

    Example:
        >>> np.savez("cart.npz", A=[[0, 1], [0, 0]], B=[0, 1], C=[1, 0])
        >>> plant = twostep.load_plant("cart.npz", dt=0.1)
        >>> plant.B.toarray()
        array([[0.005],
               [0.1  ]])
        >>> print(plant.reading)
        cart.npz: read A, B; assumed Q = I, R = I, W = I; left unused C;
        continuous-time by `dt=0.1`, sampled (zoh)
    """
    dt = None if dt is None else checks.positive("dt", dt)
    continuous = None if continuous is None else checks.flag("continuous", continuous)
    check_discretization(discretization)
    ignore, names = check_ignore(ignore), check_names(names)
    outputs = measures_outputs(feedback)
    with open_contents(path, REQUEST) as contents:
        source = Source(contents, ignore, names)
        plant, time = _assemble(source, dt, discretization, continuous, outputs, graph)
        reading = Reading(os.fspath(path), *source.account(), time.description, time.is_assumed)
    if time.is_assumed and looks_continuous(plant.A):
        _log.warning("the plant looks continuous-time, but without `dt` it is taken as discrete")
    return replace(plant, dt=time.dt, reading=reading)


def _assemble(
    source: Source,
    dt: float | None,
    discretization: str,
    continuous: bool | None,
    outputs: bool,
    graph: MatrixLike | None,
) -> tuple[Plant, time_base.TimeBase]:
    """The discrete-time plant, and its time base."""
    to_sample = dt is not None if continuous is None else continuous
    equations = read_equations(source, to_sample=to_sample)
    Q, R = (sp.eye_array(size, format="csr") for size in equations.B.shape)
    C = read_output_matrix(source, equations.B.shape[0], is_wanted=outputs)
    plant = Plant(equations.A, equations.B, Q, R, read_network(source, equations, C, graph), C=C)
    plant = with_cost(plant, source)
    if equations.E_inverse is not None:
        plant = premultiplied(plant, equations.E_inverse)

    stated, shown = time_base.read_stated(source), time_base.by_name(source)
    is_settled = to_sample or continuous is not None or stated.continuous or "A" in source.named
    if pair := sampled_pair(source, plant, warn=not is_settled):
        if is_settled:
            shown = True, "the sampled Ad beside it"
        else:  # the network stays that of A and B, as if they were sampled here
            plant = replace(plant, A=pair[0], B=pair[1])
            source.withdraw("E", "it goes with A")
            for name in "AB":
                source.replace(name, f"{name}d", "continuous-time; it gives only the network")
            shown = time_base.by_name(source)
            plant = with_sampled_outputs(plant, source)
    disturbance = read_disturbance(source, plant.n, equations.E_inverse)
    plant = replace(plant, W=disturbance.W)
    if C is not None:
        plant = replace(plant, D=read_feedthrough(source, plant.p, plant.m))
        plant = with_sensor_noise(plant, source, disturbance)
    time = time_base.decide(stated, dt, continuous, shown, discretization)
    if time.continuous and time.dt:
        plant = discretize(plant, time.dt, discretization)
    return plant, time
