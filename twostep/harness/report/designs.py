"""The plant and the controller of a finished run, for what a report needs beyond its metrics."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

import twostep
from twostep import Controller, Plant, limits
from twostep.analysis.cost import stable_cost
from twostep.errors import InputError, TwostepError
from twostep.harness.config.advice import translate
from twostep.harness.messages import explain, root_cause
from twostep.harness.records.record import HISTORY, RESULT, read_history, read_record
from twostep.harness.report.runs import INPUTS, OPEN_LOOP_RADIUS, STATES, Runs, plant_size
from twostep.harness.report.source import Source
from twostep.harness.report.tables.suite import has_named_problems
from twostep.model.state_space import AnyController
from twostep.model.taps import l1_induced

# A record may be someone else's, so what it names is never imported: only these are called.
_PLANTS = {"chain", "mesh", "power_grid", "load_plant", "three_players", "lower_triangular"}
_PLANTS |= {"platoon", "mass_spring", "thermal", "graph", "multimachine", "compleib"}
_PLANTS |= {"four_tanks", "wood_berry", "vehicle_string", "batch_reactor", "canal"}
_SAME_COST = 1e-4  # as a share; the cost of a large loop is only an estimate


def _as_recorded(plant: Plant, controller: AnyController, runs: Runs) -> bool:
    """Delta and the cost depend on the plant, so they show up a file that was edited since."""
    try:
        loop = controller.close(plant)
    except InputError:
        return False
    if plant.output_feedback or not isinstance(controller, Controller):
        cost = runs.metric("lqr_cost").iloc[0]
        return math.isnan(cost) or math.isclose(stable_cost(loop), cost, rel_tol=_SAME_COST)
    recorded = runs.metric("delta_norm").iloc[0]
    return math.isclose(l1_induced(loop.Delta), recorded, rel_tol=1e-9, abs_tol=1e-9)


class Unavailable(TwostepError):
    """The report goes on without this design, and says why."""


@dataclass(frozen=True)
class Designs:
    """Fetches from the jobs' files. A plant is built again from its config."""

    source: Source
    _plants: dict[str, Plant] = field(default_factory=dict)

    def states(self, runs: Runs) -> float:
        """The size of the first run's plant, or NaN if it cannot be had."""
        if math.isfinite(size := plant_size(runs)):
            return size
        try:
            return self.plant(runs).n
        except Unavailable:
            return math.nan

    def design(self, runs: Runs) -> tuple[Plant, AnyController]:
        """The plant and the controller of the first run. Raises `Unavailable` with the cause."""
        plant = self.plant(runs)
        with self._file(runs, "controller.npz") as path:
            controller = twostep.load_controller(path)
        if not _as_recorded(plant, controller, runs):
            raise Unavailable("the plant has changed since the sweep")
        return plant, controller

    def history(self, runs: Runs) -> Sequence[Mapping[str, float]]:
        """That of the first run's method. Raises `Unavailable` with the cause."""
        with self._file(runs, HISTORY) as path:
            path.stat()  # which raises if it is lost
            return read_history(path.parent)

    def plant(self, runs: Runs) -> Plant:
        """The plant of the first run. Raises `Unavailable` with the cause."""
        with self._file(runs, RESULT) as path:
            record = read_record(path.parent)
        config = dict(record.config["plant"])
        if (key := repr(config)) not in self._plants:
            package, _, name = config.pop("_target_").partition(".")
            if package != "twostep" or name not in _PLANTS:
                raise Unavailable("the plant comes from your own code, which a report never runs")
            try:
                self._plants[key] = getattr(twostep, name)(**config)
            except (TwostepError, TypeError) as error:
                cause = translate(explain(error), part="plant")
                raise Unavailable(f"the plant cannot be built again: {cause}") from None
        return self._plants[key]

    @contextmanager
    def _file(self, runs: Runs, name: str) -> Iterator[Path]:
        try:
            with self.source.file(runs, name) as path:
                yield path
        except Exception as error:  # of a damaged file, of MLflow, or of its transport
            kind = type(root_cause(error)).__name__
            raise Unavailable(f"the job's {name} cannot be read ({kind})") from None


def with_plant_facts(runs: Runs, designs: Designs) -> Runs:
    """The runs with those facts among their metrics, so that `runs.csv` keeps them.

    A plant is built again only where a table or a figure needs more than its config says.
    """
    named = has_named_problems(runs)
    plant_keys = [key for key in runs.problem_keys if not key.startswith("constraint")]
    if not plant_keys:
        return runs
    facts: dict[int, dict[str, float]] = {}
    for each in runs.split(plant_keys).values():
        if named or np.isnan(plant_size(each)):
            with suppress(Unavailable):
                plant = designs.plant(each)
                own: dict[str, float] = {STATES: plant.n, INPUTS: plant.m}
                if named and plant.n <= limits.DENSE_STATES:
                    own[OPEN_LOOP_RADIUS] = np.abs(np.linalg.eigvals(plant.A.toarray())).max()
                facts |= dict.fromkeys(each.tags.index, own)
    found = pd.DataFrame.from_dict(facts, orient="index", dtype=float)
    return replace(runs, metrics=runs.metrics.assign(**found))
