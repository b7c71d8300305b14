"""Distributed controller synthesis by System Level Synthesis, and its benchmark."""

from twostep.errors import Infeasible, InputError, Skipped, SolverFailed, TwostepError
from twostep.model.closed_loop import ClosedLoop
from twostep.model.controller import Controller, Design
from twostep.model.controller_file import load_controller, save_controller
from twostep.model.plant import Plant, make_plant
from twostep.model.support import Locality
from twostep.plants.chain import chain
from twostep.plants.load import load_plant
from twostep.plants.mesh import mesh
from twostep.plants.statespace import as_plant, from_statespace
from twostep.solvers.choice import Solver

__all__ = [
    "ClosedLoop",
    "Controller",
    "Design",
    "Infeasible",
    "InputError",
    "Locality",
    "Plant",
    "Skipped",
    "Solver",
    "SolverFailed",
    "TwostepError",
    "as_plant",
    "chain",
    "from_statespace",
    "load_controller",
    "load_plant",
    "make_plant",
    "mesh",
    "save_controller",
]
