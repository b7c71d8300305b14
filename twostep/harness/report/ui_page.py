"""The page of MLflow's UI that shows a sweep."""

from twostep.harness.report.runs import make_runs
from twostep.harness.report.source import find_sweep
from twostep.harness.tracking.destination import PARENT
from twostep.harness.tracking.store import Store
from twostep.harness.tracking.view import runs_page, sweep_view


def ui_page(store: Store, wanted: str | None) -> str:
    """Save a view of the `wanted` sweep, or of the latest that has a job, and return its path."""
    for parent in store.sweeps() if wanted is None else [find_sweep(store, wanted)]:
        if jobs := store.jobs(parent):
            keys = make_runs([(run.data.params, {}, run.data.tags) for run in jobs]).keys
            resumed = any(run.data.tags.get(PARENT) != parent.info.run_id for run in jobs)
            named = [run.info.run_id for run in jobs] if resumed else []
            store.tag_experiment(*sweep_view(parent.info.run_id, named, keys))
            return runs_page(store.experiment_id, one_sweep=True)
    return runs_page(store.experiment_id, one_sweep=False)
