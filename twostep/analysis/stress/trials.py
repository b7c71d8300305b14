"""A controller's stability and cost under a stress."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

import numpy as np

from twostep import checks, limits
from twostep.analysis.cost import dense_cost, loop_cost
from twostep.analysis.local_cost import local_cost
from twostep.analysis.stability import Stability
from twostep.analysis.stress import sampling
from twostep.analysis.stress.channels import Channels, channels
from twostep.analysis.stress.faults import Faults
from twostep.analysis.stress.kinds import OF_PLANTS, Stress, Stresses, by_kind, missing_rule
from twostep.analysis.stress.moments import mean_square_cost
from twostep.analysis.stress.scenarios import Scenario, Scenarios
from twostep.checks import Array
from twostep.errors import InputError
from twostep.local.widening import Estimate
from twostep.model.arguments import checked, require_taps
from twostep.model.controller import Controller
from twostep.model.plant import Plant
from twostep.model.state_space import AnyController
from twostep.monitor import progress
from twostep.network.constraint import Constraint
from twostep.network.locality import UNCONSTRAINED
from twostep.optimum.lower_bound import lower_bound

# Where the mean cost is infinite, every trial may still be finite. A few of them then dominate, and
# the standard error stays above this share of the cost however many are run.
_WIDEST_ERROR = 0.1


@dataclass(frozen=True)
class Stressed:
    """How a controller fares. There is a cost only if every trial is stable.

    Attributes:
        stable_share: of the trials, those that are shown to be stable in mean square.
        cost, cost_error: the mean stage cost, and its standard error, which is 0 if it is exact.
        cost_ratio, cost_ratio_error: both over the centralized optimum without the stress. A
            plant from a list is measured against its own.
        reason: why there is no cost, and which trial is the worst.
        worst: names the plant or the outage of the highest cost ratio, where there are several.
        worst_cost_ratio: that ratio, if it is finite.
    """

    stable_share: float
    cost: float | None = None
    cost_error: float | None = None
    cost_ratio: float | None = None
    cost_ratio_error: float | None = None
    reason: str | None = None
    worst: str | None = None
    worst_cost_ratio: float | None = None

    def metrics(self) -> dict[str, float]:
        """The numbers that have a value, under the names that a record gives them."""
        return {f"stressed_{k}": v for k, v in asdict(self).items() if isinstance(v, float)}

    @property
    def estimated(self) -> tuple[str, ...]:
        """The metrics that are estimates."""
        names = ("stressed_cost", "stressed_cost_ratio")
        return tuple(name for name in names if self.cost_error and name in self.metrics())


@checked
def under_stress(
    plant: Plant,
    controller: AnyController,
    stress: Stresses,
    *,
    optimum: float | None = None,
    locality: Constraint | None = None,
) -> Stressed:
    """The stability and the mean cost of a finished controller under a stress.

    Args:
        plant, controller: the loop as it was designed. In state space it has no messages, and so
            takes only the stresses on the plant.
        stress: what goes wrong: a `Stress`, or a list of those that act together.
        optimum: the cost of centralized LQR or LQG, if it is at hand.
        locality: gives the messages' routes; by default the constraint that it was designed for.

    Returns:
        The `Stressed`. `docs/stress.md` says how each of its numbers is found.

    Example:
        >>> plant, locality = twostep.chain(), twostep.Locality(hops=2, speed=1)
        >>> controller = twostep.two_step_low_order(plant, locality)
        >>> found = twostep.under_stress(plant, controller, twostep.Stress("lost", 0.1))
        >>> found.stable_share, round(found.cost_ratio, 3)
        (1.0, 1.055)
        >>> twostep.under_stress(plant, controller, twostep.Stress("outage")).worst
        'the link 2 - 3'
    """
    if not (stresses := by_kind(stress)):
        raise InputError("stress must be a Stress or a list of them, and none was given")
    controller.require_fit(plant)
    for kind in stresses.keys() - OF_PLANTS:
        require_taps(controller, f"the stress {kind!r} acts on messages, so it")
    optima = {plant: Estimate(checks.positive("optimum", optimum))} if optimum is not None else {}
    design = controller.design
    missing = missing_rule(stresses, design.missing)
    faults = Faults(plant.network, locality or design.locality or UNCONSTRAINED, stresses, missing)
    scenarios = Scenarios(plant, faults)
    random, trials = np.random.default_rng(next(iter(stresses.values())).seed), []
    for scenario in scenarios:
        if scenario.reference not in optima:
            optima[scenario.reference] = centralized_optimum(scenario.reference)
        costs, error = trial_costs(scenario, controller, random)
        trials.append(_Trial(scenario.name, costs, error, optima[scenario.reference]))
        progress("trials under stress", len(trials), len(scenarios))
    return _summary(trials, scenarios, stresses)


def centralized_optimum(plant: Plant) -> Estimate:
    """The cost of LQR or LQG; NaN where that is zero or unknown, and so gives no ratio."""
    best = lower_bound(plant, UNCONSTRAINED).optimum
    return best if best and best.value > 0 else Estimate(math.nan)


@dataclass(frozen=True, eq=False)
class _Trial:
    """One scenario, with what `trial_costs` gives for it."""

    name: str
    costs: Array
    error: float
    optimum: Estimate


def _summary(
    trials: list[_Trial], scenarios: Scenarios, stresses: Mapping[str, Stress]
) -> Stressed:
    under = "under the stress " + " and ".join(map(str, stresses.values()))
    means = np.array([each.costs.mean() for each in trials])
    optima = np.array([each.optimum.value for each in trials])
    ranks = np.where(np.isnan(optima), means, means / optima)
    index = int(np.nan_to_num(ranks, nan=np.finfo(float).max, posinf=math.inf).argmax())
    worst = trials[index].name or None
    named = f"the worst is {worst}" if worst else None
    if not np.isfinite(means).all():
        costs = trials[0].costs if len(trials) == 1 else means
        reason = "; ".join(filter(None, [f"{under}, {_why_no_cost(costs)}", named]))
        return Stressed(float(np.isfinite(costs).mean()), reason=reason, worst=worst)

    def sampling_error(weights: Array) -> float:
        """The spread of drawn scenarios holds that of any simulation within each."""
        if scenarios.sampled:
            return _standard_error(scenarios.clusters(weights * means))
        own = [_standard_error(each.costs) for each in trials]
        return float(np.linalg.norm(weights * own)) / len(trials)

    ratios = means / optima
    cost, shared = float(means.mean()), np.array([each.error for each in trials])
    if (spread := sampling_error(np.ones(len(trials)))) > _WIDEST_ERROR * cost:
        # A drawn plant is stable for certain, but a simulated trial only seems so.
        seems = stresses.keys() & {"lost", "late"} and any(len(each.costs) > 1 for each in trials)
        reason = "; ".join(filter(None, [f"{under}, a few trials dominate the cost", named]))
        return Stressed(0.0 if seems else 1.0, reason=reason, worst=worst)
    of_optima = ratios * [each.optimum.error for each in trials]
    errors = sampling_error(1 / optima), np.mean(shared / optima), np.mean(of_optima / optima)
    return Stressed(
        1.0,
        cost=cost,
        cost_error=math.hypot(spread, shared.mean()),
        cost_ratio=_known(ratios.mean()),
        cost_ratio_error=_known(math.hypot(*errors)),
        worst=worst,
        worst_cost_ratio=_known(ratios[index]) if worst else None,
    )


def _known(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def trial_costs(
    scenario: Scenario, controller: AnyController, random: np.random.Generator
) -> tuple[Array, float]:
    """The cost of each simulation, or the one exact cost, and an error that they all share.

    A cost is infinite if the loop diverges, and NaN if that is undecided.
    """
    plant, faults = scenario.plant, scenario.faults
    on_messages = [each for kind, each in faults.stresses.items() if kind not in OF_PLANTS]
    wired = (
        channels(plant, controller, faults)
        if on_messages and isinstance(controller, Controller)
        else None
    )
    if wired is None or not any(len(each.source) for each in wired.both):
        plain = _cost(plant, controller)
        return np.array([plain.value]), plain.error
    if is_exact(plant, wired) and all(each.exact for each in on_messages):
        return np.array([mean_square_cost(plant, wired)]), 0.0
    if not math.isfinite((plain := _cost(plant, controller)).value):
        return np.array([plain.value]), plain.error
    sampler, misses = sampling.Sampler(plant, wired, random), sampling.dropping(random)
    trials, memories = max(each.trials for each in on_messages), sampler.memories(None, 1)
    # The error of rounding is bounded, and so cannot make a stable loop diverge.
    if any(each.missing.any() for each in wired.both) and np.isfinite(memories).all():
        exact_values = {k: each for k, each in faults.stresses.items() if k != "quantised"}
        linear = replace(
            sampler, wired=replace(wired, faults=replace(faults, stresses=exact_values))
        )
        memories = np.maximum(memories, linear.memories(misses, trials))
    if not np.isfinite(memories).all():
        return memories, 0.0
    return plain.value + sampler.added_costs(misses, trials, int(memories.max())), plain.error


def is_exact(plant: Plant, wired: Channels) -> bool:
    """Whether the second moments give the cost, and the loop is small enough for them."""
    return not wired.faults.rounding and plant.n + wired.memory <= limits.EXACT_STRESS


def _standard_error(costs: Array) -> float:
    return float(costs.std(ddof=1)) / math.sqrt(len(costs)) if np.ptp(costs) else 0.0


def _cost(plant: Plant, controller: AnyController) -> Estimate:
    """Without faults: infinite if the loop is unstable, and NaN if its cost is unknown."""
    loop = controller.close(plant)
    stability, small = Stability(loop), loop.size <= limits.QUICK_EIGENVALUES
    stable = stability.quick_verdict or stability.verdict
    if not stable:
        return Estimate(math.nan if stable is None else math.inf)
    if small:
        cost = Estimate(dense_cost(loop))
    else:  # windows are the quicker way, even where the loop would fit dense algebra
        cost = loop_cost(stability) if stability.slow else local_cost(loop)
    return cost if math.isfinite(cost.value) else Estimate(math.nan)


def _why_no_cost(costs: Array) -> str:
    endings = {"diverges in mean square": np.isinf, "is too slow to judge": np.isnan}
    counts = {words: int(test(costs).sum()) for words, test in endings.items()}
    parts = [
        words + (f" in {count} of {len(costs)} trials" if len(costs) > 1 else "")
        for words, count in counts.items()
        if count
    ]
    return f"the loop {' and '.join(parts)}"
