import re
import runpy
import shlex
import shutil
import sys
from pathlib import Path

import pytest
import typer.main

import qci_taylor as qci
from qci_taylor.cli.commands import app

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "circuits", tmp_path / "circuits")
    monkeypatch.chdir(tmp_path)


@pytest.mark.filterwarnings("ignore::qci_taylor.QciWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page, "python")], ids=lambda page: page.name
)
def test_programs_run(page, checkout, capsys):
    Path("example.py").write_text("\n".join(examples(page, "python")))
    runpy.run_path("example.py")
    assert capsys.readouterr().out


@pytest.mark.parametrize(
    "line",
    [
        line
        for page in PAGES
        for text in examples(page, "sh")
        for line in text.splitlines()
        if line.startswith("qci-taylor")
    ],
)
def test_commands_run(line, checkout, capsys, monkeypatch):
    monkeypatch.setattr(sys, "argv", shlex.split(line, comments=True))
    with pytest.raises(SystemExit) as stop:
        app()
    assert stop.value.code == 0 and capsys.readouterr().out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_names_every_option_and_public_name():
    text = (ROOT / "docs" / "reference.md").read_text()
    commands = typer.main.get_command(app).commands.values()
    options = {p.opts[0] for command in commands for p in command.params if p.opts[0][0] == "-"}
    assert [name for name in [*options, *qci.__all__] if f"`{name}" not in text] == []
    assert all(getattr(qci, name).__doc__ for name in qci.__all__)
