"""A run's final metrics, even where its history was logged over them, as by release 0.1.0."""

import tempfile
from contextlib import suppress
from functools import partial

from mlflow.entities import Run

from twostep.harness.records.record import RESULT, read_record
from twostep.harness.tracking.fields import APART, as_key
from twostep.harness.tracking.history import final_names
from twostep.harness.tracking.store import Store


def final_metrics(store: Store, run: Run) -> dict[str, float]:
    """The run's metrics, in which no step of its history stands in for a final value."""
    latest, run_id = run.data.metrics, run.info.run_id
    if APART in run.data.tags:
        return dict(latest)
    with tempfile.TemporaryDirectory() as folder, suppress(Exception):  # MLflow's, or of damage
        recorded = read_record(store.download(run_id, RESULT, folder).parent).metrics
        final = final_names(recorded)
        others = {name: value for name, value in latest.items() if name not in final}
        return others | {as_key(name): value for name, value in recorded.items()}

    # The final value and the first row share step 0, so without the record neither can be trusted.
    def is_single(name: str) -> bool:
        return len(store.patience.ask(partial(store.client.get_metric_history, run_id, name))) == 1

    return {name: value for name, value in latest.items() if is_single(name)}
