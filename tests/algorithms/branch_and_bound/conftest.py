import attrs
import pytest

from dadgame.algorithms.branch_and_bound import parameters


@pytest.fixture
def tune(monkeypatch):
    """Changes the search's parameters for one test."""

    def change(**values):
        monkeypatch.setattr(parameters, "DEFAULTS", attrs.evolve(parameters.DEFAULTS, **values))

    return change


@pytest.fixture(params=["flows", "outcomes"])
def either_relaxation(request, tune):
    tune(relaxation=request.param)


@pytest.fixture
def hurried(tune):
    """Small games go the way of large ones: many cutoffs, false candidates, several workers, the
    neighborhood search, and a cache, a pool and batches that overflow."""
    tune(
        probe_nodes=0,
        probe_steps=1,
        epoch=1,
        call=1,
        least_probes=1,
        fallback_after=0,
        first_effort=300,
        min_cut_steps=0,
    )
    tune(max_solutions=5, rows_near_leaves=2, batch=3, cut_solves=(4, 1))
