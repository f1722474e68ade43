"""The analyses and the commands, on games with a hazard, types and risk."""

import re
from pathlib import Path

import attrs
import pytest

import dadgame as dg
from dadgame.algorithms.sample_average import parameters
from tests.games import flow_game
from tests.uncertain_games import Oracle, uncertain_game

FLOOD = Path(__file__).parents[2] / "scenarios" / "flood.toml"


def test_perfect_hardening_spares_what_is_defended_from_the_hazard_too():
    hazard = dg.Hazard([dg.Event("wear", 0.8, 0.2)], mitigation=0.3)
    types = [dg.AttackerType("none", 0.6, budget=0), dg.AttackerType("one", 0.4, budget=1)]
    game = flow_game(budgets=(2, 0), max_units=1, hazard=hazard)
    game = attrs.evolve(game, attacker=dg.Attacker(types=types))
    ideal = attrs.evolve(game, contest=dg.Perfect(), hazard=attrs.evolve(hazard, mitigation=1))
    real, ideal = Oracle(game), Oracle(ideal)

    both = dg.compare(game)

    assert both.perfect.value == pytest.approx(ideal.optimum())
    assert both.loss == pytest.approx(real.optimum() - real.guarantee(both.perfect.defense))
    plans = [plan for plan in ideal.feasible(game.defenses) if len(plan) == 2]
    tied = [plan for plan in plans if ideal.guarantee(plan) == pytest.approx(ideal.optimum())]
    assert (both.ties.status, both.ties.count) == ("complete", len(tied))


def test_whatif_and_worst_case_agree_with_enumeration():
    game = uncertain_game(6)
    oracle, study = Oracle(game), dg.whatif(game, {})
    base = oracle.guarantee({})
    assert study.plans[0].regret == pytest.approx(oracle.optimum() - base)
    for row in study.marginal_values:
        assert row.one_more == pytest.approx(oracle.guarantee({row.component: 1}) - base)
    attacks = [attack for plans in oracle.attacks.values() for attack in plans]
    worst = min(value for attack in attacks for value, _ in oracle.outcomes({}, attack))
    assert dg.worst_case(game, {}).value == pytest.approx(worst)


def test_impact_averages_over_events_and_types():
    game = attrs.evolve(dg.load(FLOOD), defender=dg.Defender(0))
    impact = dg.impact(game, {})
    flows = impact.flows
    assert impact.attacks == dg.evaluate(game, {}).attacks
    arriving = flows["Quay->Ketter"] + flows["Market->Ketter"]
    assert arriving == pytest.approx(dg.evaluate(game, {}).value)


@pytest.mark.parametrize("strategy", ["mixture", "saa"])
def test_the_terminal_and_the_report_show_events_and_types(
    command, strategy, tmp_path, monkeypatch
):
    monkeypatch.setattr(parameters, "main_samples", lambda game: 100)
    settings = "--set", "defender.budget=1", "--set", "defender.risk.tail=0.5"
    ran = command("solve", FLOOD, *settings, "--strategy", strategy, "-o", tmp_path / "best.json")
    solution = dg.load_result(tmp_path / "best.json")
    page = tmp_path / "page.html"
    command("report", FLOOD, *settings, "--result", tmp_path / "best.json", "-o", page)

    for text in (ran.out, page.read_text(encoding="utf-8")):
        assert all(word in text for word in ("frost", "no event", "saboteur", "risk-adjusted"))
        assert ("not proven best" in text) == (strategy == "saa") == (solution.status == "sampled")
    assert f"flood 20% {solution.by_event['flood']:.5g}" in ran.lines


def test_a_hazard_alone_is_never_called_an_attack(command, tmp_path):
    path, page = tmp_path / "flood.toml", tmp_path / "page.html"
    game = dg.load(FLOOD, {"defender.budget": 1})
    dg.save(attrs.evolve(game, attacker=None), path)

    texts = [command(name, path).out for name in ("solve", "compare")]
    texts += [
        command(name, path, "--defense", "{}").out for name in ("whatif", "evaluate", "impact")
    ]
    command("report", path, "-o", page)

    for text in (*texts, page.read_text(encoding="utf-8")):
        claims = (
            "worst attack|affordable attack|no attack|under attack|the attacker|the attack that"
        )
        assert not re.findall(claims, text.lower())


def test_a_sweep_names_its_measure():
    risky, mixed = (
        dg.sweep(FLOOD, {"defender.risk.tail": tails}, defense={}) for tails in ([0.5], [0.5, 1])
    )
    plain = dg.sweep(FLOOD, {"defender.risk.weight": [0]}, defense={})
    assert risky.measure == mixed.measure == "Risk-adjusted flow"
    assert plain.measure == "Expected flow"
