"""The public names. `twostep.NAME` is each of them."""

from twostep.analysis.certificate import Certificate, certify
from twostep.analysis.communication import communication, communication_needs
from twostep.analysis.differences import truncation_error
from twostep.analysis.evaluation import evaluate
from twostep.analysis.margins import critical_loss, stability_margin
from twostep.analysis.message_passing import simulate_nodes
from twostep.analysis.metrics import Evaluation
from twostep.analysis.simulation import draw_noise, impulse_response, simulate
from twostep.analysis.stability import small_gain, spectral_radius
from twostep.analysis.stress.kinds import Stress
from twostep.analysis.stress.trials import under_stress
from twostep.errors import Infeasible, InputError, Skipped, SolverFailed, TwostepError
from twostep.export.c.sources import save_c
from twostep.export.controller import save_controller, save_mat
from twostep.export.nodes import save_nodes
from twostep.export.problem import save_problem
from twostep.export.realisation import realise, to_statespace
from twostep.model.arguments import as_plant
from twostep.model.controller import Controller, Design
from twostep.model.nodes import split
from twostep.model.plant import Plant, make_plant
from twostep.model.state_space import StateSpaceController
from twostep.model.taps import ClosedLoop
from twostep.network.latency import Latency
from twostep.network.links import Links
from twostep.network.locality import Locality
from twostep.network.support import Support, make_support
from twostep.optimum.lower_bound import LowerBound, lower_bound
from twostep.optimum.lqg import lqg
from twostep.optimum.lqr import lqr
from twostep.plants.augment import with_coloured_noise, with_input_delay, with_integrators
from twostep.plants.continuous import discretize
from twostep.plants.designs import load_closed_loop, load_controller, load_gain
from twostep.plants.generators.canal import canal
from twostep.plants.generators.compleib import compleib
from twostep.plants.generators.graph import graph
from twostep.plants.generators.known import lower_triangular, three_players
from twostep.plants.generators.lattice import chain, mesh
from twostep.plants.generators.mass_spring import mass_spring
from twostep.plants.generators.multimachine import multimachine
from twostep.plants.generators.platoon import platoon
from twostep.plants.generators.power_grid import power_grid
from twostep.plants.generators.textbook import batch_reactor, four_tanks, vehicle_string, wood_berry
from twostep.plants.generators.thermal import thermal
from twostep.plants.networks import load_latency, load_links, load_support
from twostep.plants.reading.load import load_plant
from twostep.plants.statespace import from_statespace
from twostep.solvers.choice import NORMS, Solver
from twostep.solvers.program import Term, solve_taps
from twostep.synthesis.choose_links import LinkChoice, choose_links
from twostep.synthesis.fir_sls import centralized, constrained_cl
from twostep.synthesis.from_file import from_file
from twostep.synthesis.hinf_refined import hinf_refined
from twostep.synthesis.lqr_truncated import lqr_truncated
from twostep.synthesis.rms_limited import rms_limited
from twostep.synthesis.robust_refined import robust_refined
from twostep.synthesis.static_refined import static_refined
from twostep.synthesis.steps.exact import (
    ImplementationSpace,
    implement_exactly,
    implementation_space,
)
from twostep.synthesis.steps.fir import Objective
from twostep.synthesis.steps.refinement import refine
from twostep.synthesis.steps.step_one import (
    StepOne,
    closed_loop_of,
    design_closed_loop,
    informed_closed_loop,
    lqr_closed_loop,
)
from twostep.synthesis.steps.step_two import implement
from twostep.synthesis.steps.tuning import tune
from twostep.synthesis.two_step import two_step, two_step_exact, two_step_low_order, two_step_tuned
from twostep.synthesis.two_step_auto import two_step_auto
from twostep.synthesis.two_step_informed import two_step_informed
from twostep.synthesis.two_step_local import two_step_local
from twostep.synthesis.two_step_nested import two_step_nested
from twostep.synthesis.two_step_refined import two_step_refined
from twostep.synthesis.virtually_local import virtually_local, virtually_local_tuned

__all__ = [
    "NORMS",
    "Certificate",
    "ClosedLoop",
    "Controller",
    "Design",
    "Evaluation",
    "ImplementationSpace",
    "Infeasible",
    "InputError",
    "Latency",
    "LinkChoice",
    "Links",
    "Locality",
    "LowerBound",
    "Objective",
    "Plant",
    "Skipped",
    "Solver",
    "SolverFailed",
    "StateSpaceController",
    "StepOne",
    "Stress",
    "Support",
    "Term",
    "TwostepError",
    "as_plant",
    "batch_reactor",
    "canal",
    "centralized",
    "certify",
    "chain",
    "choose_links",
    "closed_loop_of",
    "communication",
    "communication_needs",
    "compleib",
    "constrained_cl",
    "critical_loss",
    "design_closed_loop",
    "discretize",
    "draw_noise",
    "evaluate",
    "four_tanks",
    "from_file",
    "from_statespace",
    "graph",
    "hinf_refined",
    "implement",
    "implement_exactly",
    "implementation_space",
    "impulse_response",
    "informed_closed_loop",
    "load_closed_loop",
    "load_controller",
    "load_gain",
    "load_latency",
    "load_links",
    "load_plant",
    "load_support",
    "lower_bound",
    "lower_triangular",
    "lqg",
    "lqr",
    "lqr_closed_loop",
    "lqr_truncated",
    "make_plant",
    "make_support",
    "mass_spring",
    "mesh",
    "multimachine",
    "platoon",
    "power_grid",
    "realise",
    "refine",
    "rms_limited",
    "robust_refined",
    "save_c",
    "save_controller",
    "save_mat",
    "save_nodes",
    "save_problem",
    "simulate",
    "simulate_nodes",
    "small_gain",
    "solve_taps",
    "spectral_radius",
    "split",
    "stability_margin",
    "static_refined",
    "thermal",
    "three_players",
    "to_statespace",
    "truncation_error",
    "tune",
    "two_step",
    "two_step_auto",
    "two_step_exact",
    "two_step_informed",
    "two_step_local",
    "two_step_low_order",
    "two_step_nested",
    "two_step_refined",
    "two_step_tuned",
    "under_stress",
    "vehicle_string",
    "virtually_local",
    "virtually_local_tuned",
    "with_coloured_noise",
    "with_input_delay",
    "with_integrators",
    "wood_berry",
]
