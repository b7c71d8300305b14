"""How MLflow's UI opens: on the runs, with the terminal table's columns and not its own."""

import json

_VIEW = "twostep"
_METRICS = ("lqr_cost_ratio", "optimality_gap", "spectral_radius", "l1_norm", "solve_time_s")
_COLUMNS = ["tags.`status`", *(f"metrics.`{name}`" for name in _METRICS)]

EXPERIMENT_TAGS = {
    "mlflow.experimentKind": "custom_model_development",
    f"mlflow.sharedViewState.{_VIEW}": json.dumps(
        {"selectedColumns": _COLUMNS, "columnOrder": _COLUMNS}
    ),
}


def runs_page(experiment_id: str) -> str:
    """The path of the experiment's runs in the UI."""
    query = f"workflowType=machine_learning&viewStateShareKey={_VIEW}"
    return f"/#/experiments/{experiment_id}/runs?{query}"
