"""A table that has labels is read by them."""

import pandas as pd
import pytest

import dadgame as dg

CHANCES = [[1, 0.2, 0.1], [1, 0.6, 0.4]]
FRAME = pd.DataFrame(CHANCES)


@pytest.mark.parametrize(
    "survival",
    [
        FRAME,
        FRAME.iloc[::-1, [2, 0, 1]],
        FRAME.add_prefix("attack ").iloc[:, ::-1],
        FRAME.rename_axis(index="defense", columns="attack").T,
        FRAME.add_prefix("Attack ").T,
        FRAME.set_axis(["none", "light", "heavy"], axis=1).set_axis(["bare", "hardened"]),
        FRAME.set_axis(["no attack", "1 unit", "2 units"], axis=1),
        FRAME.convert_dtypes(),
        [FRAME.loc[0][::-1], FRAME.loc[1]],
        {1: {2: 0.4, 1: 0.6, 0: 1}, 0: CHANCES[0]},
    ],
)
def test_labels_give_the_units(survival):
    assert dg.Table(survival) == dg.Table(CHANCES)


@pytest.mark.parametrize(
    ("survival", "player"),
    [
        (FRAME[[1, 2]], "attack"),
        (FRAME[[1, 2]].add_prefix("a="), "attack"),
        (FRAME[[0, 2]], "attack"),
        (FRAME.set_axis([1, 2]), "defense"),
        (FRAME.set_axis([0, 0]), "defense"),
        (FRAME.rename_axis("defense").reset_index(), "attack"),
        ([FRAME.loc[0][1:], FRAME.loc[1][1:]], "attack"),
    ],
)
def test_labels_that_do_not_count_from_0_are_refused(survival, player):
    with pytest.raises(dg.DadgameError, match=f"for {player} units, which must count from 0"):
        dg.Table(survival)


def test_a_frame_of_probabilities_has_a_row_for_each_attack():
    rows = pd.DataFrame([[0.3, 0.7], [0, 1]], index=[1, 0])
    assert dg.Table(states=[0, 1], probabilities=[rows]).probabilities(0, 1) == (0.3, 0.7)
