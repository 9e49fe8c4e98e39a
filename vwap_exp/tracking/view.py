"""How MLflow's table of runs looks to someone who follows the printed link.

Left to itself, it opens on its GenAI view, cuts names off before the seed, and shows no metric.
A saved view is a tag on the experiment, and holds what the UI's Views button would save.
"""

import json

_NAME = "results"
# The UI leaves out any metric that no run has.
_METRICS = (
    *("regret", "gain_over_twap", "return_mean", "twap_return"),
    *("gap_learned", "gap_static_curve"),
)
_COLUMNS = [f"metrics.`{key}`" for key in _METRICS]
# It takes the widths only of columns that are given an order.
_WIDTHS = {"attributes.`Run Name`": 420, "runDateAndNestInfo": 150, "duration": 80}
_WIDTHS |= dict.fromkeys(_COLUMNS, 130)

VIEW_TAG = f"mlflow.sharedViewState.{_NAME}"
VIEW = json.dumps({"selectedColumns": _COLUMNS, "columnOrder": [*_WIDTHS], "columnWidths": _WIDTHS})


def runs_page(experiment_id: str) -> str:
    """The table's address, without the server's."""
    query = f"workflowType=machine_learning&viewStateShareKey={_NAME}"
    return f"/#/experiments/{experiment_id}/runs?{query}"
