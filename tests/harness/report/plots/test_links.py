"""The choice of links, from the command line to its figure."""

import pytest


@pytest.mark.slow
def test_a_sweep_of_the_budget_is_scored_on_what_it_bought_and_drawn(lab):
    job = ["plant.n=4", "constraint.hops=0", "plots=false", f"results_dir={lab.results}"]
    assert lab.cli("run", "-m", *job, "method=choose_links", "method.budget=0,2").status == 0
    none, two = (run.data.metrics for run in lab.runs()[1])
    assert (none["links_bought"], two["links_bought"], two["on_support"]) == (0, 2, 1)
    assert two["lqr_lower_bound"] <= two["lqr_cost"] < none["lqr_cost"]
    assert lab.cli("report", f"results_dir={lab.results}").status == 0
    assert list(lab.results.rglob("links.pdf"))
