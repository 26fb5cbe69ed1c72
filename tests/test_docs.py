"""The manual's commands, snippets and links work."""

import re
import shlex
import shutil

import pytest
import typer
import yaml
from matplotlib.figure import Figure

import windscout
from tests.kit import FARMS, ROOT, write_farm
from windscout.cli.app import main
from windscout.cli.commands import app

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.S)
    assert found, f"{page} has no {language} block"
    return found


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder with the examples, where runs draw no wakes: other tests look at that figure."""
    for name in ("farms", "wind_roses"):
        shutil.copytree(ROOT / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("windscout.report.figures.wakes_figure", lambda *_: Figure())
    return tmp_path


def test_the_tutorial_from_start_to_end(home):
    for line in "".join(blocks("tutorial.md", "sh")).splitlines():
        if "grid.yaml" in line:
            (home / "my-farm" / "grid.yaml").write_text(blocks("tutorial.md", "yaml")[0])
        with pytest.raises(SystemExit) as stopped:
            main(shlex.split(line.replace("--time 30s", "--evaluations 300"))[1:])
        assert stopped.value.code == 0, line
    for name in ("free/report.html", "grid/layout.csv", "both.png", "grid/yaw_table.csv"):
        assert (home / name).stat().st_size


@pytest.mark.parametrize("page", ["library.md", "optimizers.md", "scout.md", "snowpac.md", "projects.md"])
def test_python_snippets(page, home):
    names, snippets = {}, blocks(page, "python")
    for code in snippets:
        exec(re.sub(r"time=\d+", "evaluations=300", code), names)
    assert "result" in names


@pytest.mark.parametrize("number", range(4), ids=["costs", "pywake", "sweep", "not-wind"])
def test_the_examples_of_your_own_objective(number, home):
    snippets = blocks("custom.md", "python")
    assert len(snippets) == 4
    if "py_wake" in snippets[number]:
        pytest.importorskip("py_wake", reason="PyWake is not installed, and windscout does not need it")
    exec(re.sub(r"time=\d+", "evaluations=300", snippets[number]).replace("calls=60", "calls=12"), {})


@pytest.mark.parametrize("page", ["patterns.md", "results.md"])
def test_keys_of_a_farm_file(page, tmp_path):
    for text in blocks(page, "yaml"):
        keys = yaml.safe_load(text)
        farm = windscout.load(
            write_farm(tmp_path, **keys | {"layout": {"initial": None} | keys.get("layout", {})})
        )
        assert farm.placement.pattern or farm.finance.uncertainty


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_parse_and_links_lead_somewhere(page):
    text, commands = page.read_text("utf-8"), typer.main.get_command(app).commands
    for name, rest in re.findall(r"(?:^|`|bin[/\\])windscout ([a-z]+) ([^`\n#]*)", text, re.M):
        if name in commands:
            flags = {flag for parameter in commands[name].params for flag in parameter.opts}
            assert set(re.findall(r"--[a-z-]+", rest)) <= flags, rest
            assert all((FARMS / file).exists() for file in re.findall(r"farms/(\S+)", rest))
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [
                re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings
            ]


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", PAGES[0].read_text("utf-8")))
    assert linked == {page.name for page in PAGES[1:]}
