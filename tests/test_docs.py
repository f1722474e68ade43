"""Runs the examples in the README and the docs, page by page, and follows their links.

The blocks of one page run in order, in a folder that holds a copy of scenarios/:

- A fence with `title="NAME"` is written to that file.
- Any other `python` block runs, in a namespace that the page shares.
- In a `console` block, each `$ dadgame ...` line must succeed, or be refused if the page shows an
  "Error:" under it. `$ cd` lines are followed, and other commands are left out.
- A fence with `skip` in its info string is left out.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from types import ModuleType

import pytest

import dadgame as dg

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
FENCE = re.compile(r"^ *(?P<ticks>`{3,})(?P<info>.*)\n(?P<body>(?s:.*?))^ *(?P=ticks) *$", re.M)
COMMAND = re.compile(r"^\$ (?P<line>(?:dadgame|cd) .*)(?P<refused>\nError:)?", re.M)


def run_page(page, command):
    text = page.read_text(encoding="utf-8")
    namespace = vars(sys.modules["docs_page"])
    for fence in FENCE.finditer(text):
        words, body = shlex.split(fence["info"]), textwrap.dedent(fence["body"])
        titles = [word.removeprefix("title=") for word in words if word.startswith("title=")]
        if not words or "skip" in words:
            continue
        if titles:
            Path(titles[0]).parent.mkdir(parents=True, exist_ok=True)
            Path(titles[0]).write_text(body, encoding="utf-8")
        elif words[0] == "python":
            padding = "\n" * text.count("\n", 0, fence.start("body"))  # for true line numbers
            exec(compile(padding + body, page, "exec"), namespace)
        elif words[0] == "console":
            for shown in COMMAND.finditer(body.replace("\\\n", " ")):
                status, complaint = run_line(shown["line"], command)
                assert status == (2 if shown["refused"] else 0), f"{shown['line']}\n{complaint}"


def run_line(line, command):
    program, *arguments = shlex.split(line, comments=True)
    if program == "cd":
        os.chdir(*arguments)
        return 0, ""
    if {"|", ">", "&&"}.isdisjoint(arguments):
        ran = command(*arguments)
        return ran.status, ran.err
    script = f'dadgame() {{ {shlex.quote(sys.executable)} -m dadgame "$@"; }}; {line}'
    ran = subprocess.run(["bash", "-o", "pipefail", "-c", script], capture_output=True, text=True)
    return ran.returncode, ran.stderr


@pytest.fixture
def reader(tmp_path, monkeypatch, command):
    """Runs a page as a reader would, in a folder of its own."""
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(sys.modules, "docs_page", ModuleType("docs_page"))
    yield lambda page: run_page(page, command)
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@each_page
def test_examples_run(page, reader):
    reader(page)


@each_page
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?![a-z]+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "text",
    [
        "```python\nassert 1 == 2\n```",
        "1. A list\n\n   ```python\n   assert 1 == 2\n   ```",
        "```console\n$ dadgame solve absent.toml\n```",
        "```console\n$ dadgame --version\nError: there is none.\n```",
    ],
)
def test_a_broken_example_is_noticed(text, reader, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text)
    with pytest.raises(AssertionError):
        reader(page)


def test_the_reference_has_every_public_name():
    text = (ROOT / "docs/python.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`(\w+)", text)) | {"__version__"}
    assert set(dg.__all__) <= named
