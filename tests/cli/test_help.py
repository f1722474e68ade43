import pytest

from dadgame.cli.app import COMMANDS


@pytest.mark.parametrize("name", ["", *COMMANDS, "plot network", "generate grid"])
def test_every_command_has_help_and_refuses_an_unknown_flag(command, name):
    ran = command(*name.split(), "--help")
    assert ran.status == 0 and ran.out.startswith(f"Usage: dadgame {name}")
    ran = command(*name.split(), "--no-such-flag")
    assert ran.status == 2 and "--no-such-flag" in ran.err


def test_a_missing_argument_or_option_is_named(command):
    for arguments, missing in ((["solve"], "SCENARIO"), (["budget", "a.toml"], "--target")):
        ran = command(*arguments)
        assert ran.status == 2 and "Missing" in ran.err and missing in ran.err
