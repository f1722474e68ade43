import math

import pytest

from dadgame.report.wording import amount, bracket, digits_for, listed, one_line, percent


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (100, "100"),
        (20 / 3, "6.667"),
        (44500.4, "44,500"),
        (-0.012345678, "-0.01235"),
        (9.99999, "10"),
        (2.5e-9, "2.5e-09"),
        (3e20, "3e+20"),
    ],
)
def test_amounts(value, text):
    assert amount(value) == text


def test_close_values_get_the_digits_that_tell_them_apart():
    assert digits_for(1000.001, 1000.002) == 7
    assert digits_for(0.1 + 0.2, 0.3) == digits_for(1, 2)


def test_a_chance_is_never_rounded_to_certainty():
    shares = (0, 1e-6, 0.004, 0.05, 2 / 3, 0.996, 0.99999, 1)
    assert " ".join(map(percent, shares)) == "0% <0.1% 0.4% 5% 67% 99.6% >99.9% 100%"


def test_missing_bounds_are_left_unsaid():
    pairs = (1, 2), (1, math.inf), (-math.inf, 2), (-math.inf, math.inf)
    assert [bracket(*pair) for pair in pairs] == ["1 to 2", "at least 1", "at most 2", "unknown"]


def test_long_lists_and_names_are_shortened():
    assert [listed("abcdef"[:n]) for n in (1, 2, 3)] == ["a", "a and b", "a, b and c"]
    assert listed("abcdef") == "a, b, c and 3 more"
    assert one_line("North\nsubstation number 12", 15) == "North sub…er 12"
