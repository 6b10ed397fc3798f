"""Run the examples of README.md and docs/, each page from top to bottom in an empty folder.

Python blocks share a namespace; those with ``>>>`` are doctests. Of a shell block, the lines that
start with ``tilephase`` are run. Two comments, which readers do not see, steer this:

- ``<!-- not run: reason -->`` on the line above a block: it is only compiled, or its flags parsed.
- ``<!-- setup``, lines of Python, ``-->``: makes what the examples after it need.
"""

import doctest
import glob
import re
import shlex
import textwrap
from pathlib import Path

import pytest

from tilephase._cli import main
from tilephase._cli._parser import build_parser
from tilephase.io._formats import FORMATS

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(
    r"^<!-- setup\n(?P<setup>.*?)^-->"
    r"|^(?P<skipped> *<!-- not run: [^\n]+ -->\n+)? *```(?P<language>\w*)\n(?P<code>.*?)^ *```",
    re.MULTILINE | re.DOTALL,
)


def commands(code):
    for line in code.replace("\\\n", " ").splitlines():
        if (command := line.removeprefix("$ ")).startswith("tilephase "):
            words = shlex.split(command, comments=True)[1:]
            yield [name for word in words for name in (sorted(glob.glob(word)) or [word])]


def run_command(words, skipped):
    try:
        build_parser().parse_args(words)
        status = 0 if skipped or words[0] == "study" else main(words)
    except SystemExit as exit:  # --help, --version or wrong usage
        status = exit.code
    assert status == 0, f"tilephase {shlex.join(words)}"


def run_python(code, namespace, where, skipped):
    if ">>>" not in code:
        compiled = compile(code, where, "exec")
        if not skipped:
            exec(compiled, namespace)
    elif not skipped:
        test = doctest.DocTestParser().get_doctest(code, namespace, where, where, 0)
        runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
        assert runner.run(test, clear_globs=False).failed == 0, where
        namespace.update(test.globs)


def run_page(page):
    text, namespace = page.read_text("utf-8"), {"__name__": "__main__"}
    for block in BLOCK.finditer(text):
        line = text.count("\n", 0, block.start()) + 1
        code = textwrap.dedent(block["setup"] or block["code"] or "")
        if block["setup"] or block["language"] in ("python", "pycon"):
            run_python(code, namespace, f"{page.name}, block at line {line}", block["skipped"])
        elif block["language"] in ("sh", "bash", "shell", "console"):
            for words in commands(code):
                run_command(words, block["skipped"])


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MPLBACKEND", "Agg")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page):
    run_page(page)


@pytest.mark.parametrize(
    "example",
    [
        "```python\nassert False\n```",
        "```pycon\n>>> 1 + 1\n3\n```",
        "```sh\ntilephase unwrap absent.npy -o out.npy\n```",
        "<!-- not run: too large -->\n```sh\ntilephase unwrap big.npy -o out.npy --no-such-flag\n```",
    ],
)
def test_a_wrong_example_is_noticed(tmp_path, example):
    (tmp_path / "page.md").write_text(example)
    with pytest.raises(AssertionError):
        run_page(tmp_path / "page.md")


@pytest.mark.parametrize("command", ["unwrap", "study"])
def test_every_flag_is_documented(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    flags = set(re.findall(r"--[a-z][a-z-]+[a-z]", capsys.readouterr().out))
    assert flags <= set(re.findall(r"--[a-z-]+", (ROOT / "docs/command-line.md").read_text("utf-8")))


def test_every_format_is_documented():
    page = (ROOT / "docs/formats.md").read_text("utf-8")
    assert [entry.name for entry in FORMATS if f"`{entry.name}`" not in page] == []
