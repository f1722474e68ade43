import json
import sys

import pytest

from dadgame import DadgameError
from dadgame.extras import require


def test_a_missing_extra_names_its_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(DadgameError, match=r'pip install "dadgame\[pandas\]"'):
        require("pandas", "pandas")


def test_an_installed_library_is_returned():
    assert require("json", "unused") is json
