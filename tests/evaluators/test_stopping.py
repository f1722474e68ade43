"""A time limit and Ctrl-C hold while outcomes are listed or sampled. Work is counted, not timed."""

import pytest

import dadgame as dg
from dadgame.report.findings import investigate
from dadgame.runtime import clock

PARTS = [f"part {number}" for number in range(20)]


class Plant:
    """Counts the parts that work. Each call takes 10 ms of the clock's time."""

    def __init__(self, ctrl_c_at=None):
        self.calls, self.ctrl_c_at = 0, ctrl_c_at

    def __call__(self, states):
        self.calls += 1
        if self.calls == self.ctrl_c_at:
            raise KeyboardInterrupt
        return sum(states.values())


@pytest.fixture
def plant(monkeypatch):
    plant = Plant()
    monkeypatch.setattr(clock, "_now", lambda: plant.calls / 100)
    return plant


def hazard(plant):
    """A million outcomes, with a mean of 10 less 0.25 for each part that is attacked."""
    operator = dg.Operator(dg.BlackBox(plant, PARTS, maximize=True))
    game = dg.Game(dg.Defender(1), dg.Attacker(1), operator, dg.Table([[0.5, 0.25], [0.5, 0.4]]))
    assert game.fingerprint
    return game


ANALYSES = {
    "evaluate": lambda game, **limit: dg.evaluate(game, {}, **limit),
    "given attack": lambda game, **limit: dg.evaluate(game, {}, {}, **limit),
    "samples": lambda game, **limit: dg.evaluate(game, {}, {}, samples=10**7, **limit),
    "compare": dg.compare,
    "whatif": lambda game, **limit: dg.whatif(game, {}, **limit),
    "budget": lambda game, **limit: dg.least_budget(game, 9.8, **limit),
}


@pytest.mark.parametrize("name", ANALYSES)
def test_the_limit_covers_the_whole_analysis(plant, name):
    assert ANALYSES[name](hazard(plant), time_limit=4).status == "time_limit"
    assert plant.calls < 500


@pytest.mark.parametrize("name", ANALYSES)
@pytest.mark.parametrize("call", [50, 300])
def test_ctrl_c_keeps_a_result(plant, name, call):
    plant.ctrl_c_at = call
    assert ANALYSES[name](hazard(plant), time_limit=4).status == "interrupted"
    assert plant.calls < call + 200


def test_stages_after_ctrl_c_do_not_blame_a_time_limit(plant):
    plant.ctrl_c_at = 50
    both = dg.compare(hazard(plant))
    assert (both.imperfect.status, both.perfect_plan.status) == ("interrupted", "interrupted")


def test_a_score_that_is_cut_short_is_an_honest_estimate(plant):
    scored = dg.evaluate(hazard(plant), {}, {"part 0": 1}, time_limit=4)
    assert 100 < scored.settings["samples"] < 400
    assert (
        scored.lower_bound <= scored.interval[0] < 9.75 < scored.interval[1] <= scored.upper_bound
    )


@pytest.mark.parametrize(("call", "stopped"), [(None, "time_limit"), (360, "interrupted")])
def test_a_report_keeps_the_limit_and_survives_ctrl_c(plant, call, stopped):
    plant.ctrl_c_at = call
    findings = investigate(hazard(plant), time_limit=4)
    assert (findings.stopped, findings.unattacked.status) == (stopped, "sampled")
    assert plant.calls < 550


def test_a_stopped_search_keeps_the_best_attack_that_it_met(plant):
    parts = [f"part {number}" for number in range(60)]
    box = dg.BlackBox(plant, parts, maximize=True)
    game = dg.Game(dg.Defender(1), dg.Attacker(3, max_units=1), dg.Operator(box))
    found = dg.evaluate(game, {}, time_limit=8)
    assert found.status == "time_limit"
    assert found.value == found.upper_bound == 60 - len(found.attack) == 57
