"""The manual's first pages run as written, its links lead somewhere, and its names are real."""

import re
import runpy
import shlex
from decimal import Decimal
from pathlib import Path

import pytest

import interval_orbits
from interval_orbits.cli.main import main

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
README = ROOT / "README.md"
TASKS = sorted((DOCS / "tasks").glob("*.md"))
PAGES = [README, ROOT / "proofs" / "README.md", *sorted(DOCS.rglob("*.md"))]
FENCE = re.compile(r"^ *```(\S*)\n(.*?)^ *```$", re.M | re.S)
DECIMAL = r"(\d+\.\d+)"
SET_UP = "python3 -m venv .venv && .venv/bin/pip install -q -e ."


def read(path):
    return path.read_text(encoding="utf-8")


def commands_of_ci():
    """The one that tests, and the one that builds the manual."""
    return re.findall(r"^(.*pip install.*) \|\| exit 1$", read(ROOT / ".ci/run"), re.M)


def links(page):
    prose = re.sub(r"`[^`\n]*`", "", FENCE.sub("", read(page)))
    return [link for link in re.findall(r"\]\(([^)\s]+)\)", prose) if "://" not in link]


def anchors(page):
    headings = re.findall(r"^#+ (.*)$", FENCE.sub("", read(page)), re.M)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def assert_shows(shown, printed):
    """Dots stand for lines that are no warnings. A last digit may differ between processors."""
    pattern = "".join(
        r"(?:(?! *Warning).*\n)+"
        if line == "..."
        else DECIMAL.join(map(re.escape, re.split(DECIMAL, line)[::2])) + r"\n"
        for line in shown.splitlines()
    )
    match = re.fullmatch(pattern, printed)
    assert match, f"The page shows:\n{shown}\nThe program printed:\n{printed}"
    for old, new in zip(re.findall(DECIMAL, shown), match.groups(), strict=True):
        assert abs(Decimal(old) - Decimal(new)) <= Decimal(10) ** Decimal(old).as_tuple().exponent


def run(line, capsys):
    """Run a line of the manual as a shell would, but in this process, which saves the imports."""
    line = line.removeprefix(SET_UP).removeprefix(" && .venv/bin/")
    if line in ("", ". .venv/bin/activate", commands_of_ci()[1]) or line.endswith("pytest -n 2"):
        return ""
    command, _, target = line.partition(" > ")
    program, *arguments = shlex.split(command)
    assert program == "interval-orbits"
    status = main(arguments)
    printed, errors = capsys.readouterr()
    found_a_fault = re.search(r"^ *(UNSAFE|UNSOUND|\d+ passes)", printed, re.M)
    assert status == (1 if found_a_fault else 0), printed + errors
    if not target:
        return printed
    Path(target).write_text(printed, encoding="utf-8")
    return ""


def follow(page, capsys):
    """Do as a reader of the page would. Returns how many outputs were compared."""
    text, compared = read(page), 0
    for block in FENCE.finditer(text):
        language, body = block.groups()
        if language == "toml":
            verb, name = re.findall(r"(Save this as|Edit) `(\S+\.toml)`", text[: block.start()])[-1]
            if verb == "Edit":
                assert body in read(Path(name))
            else:
                Path(name).write_text(body, encoding="utf-8")
        elif language == "sh":
            printed = "".join(run(line, capsys) for line in body.splitlines())
        elif language == "python":
            Path("example.py").write_text(body, encoding="utf-8")
            runpy.run_path("example.py")
            printed = capsys.readouterr().out
        elif language == "console":
            for step in re.split(r"^\$ ", body, flags=re.M)[1:]:
                line, _, shown = step.partition("\n")
                assert_shows(shown, run(line, capsys))
                compared += bool(shown)
        else:
            assert_shows(body, printed)
            compared += 1
    return compared


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def pictures(folder):
    return {x.name for x in folder.glob("*.png") if x.read_bytes().startswith(b"\x89PNG")}


def test_the_readme_installs_tests_and_builds_the_manual_as_ci_does():
    test, build = commands_of_ci()
    assert {test, build} <= set(read(README).splitlines())
    assert build in read(DOCS / "contributing.md").splitlines()
    assert test.replace("'.[test]'", ".").startswith(f"{SET_UP} && ")


def test_the_readme_runs_and_prints_what_it_shows(folder, capsys):
    (folder / "proofs").symlink_to(ROOT / "proofs")
    assert follow(README, capsys) == 2
    assert pictures(folder) == {"figure3.png", "burn.png"}


def test_getting_started_runs_and_prints_what_it_shows(folder, capsys):
    assert follow(DOCS / "getting-started.md", capsys) == 3
    assert pictures(folder) == {"pass.png"}


@pytest.mark.parametrize("page", TASKS, ids=lambda page: page.stem)
def test_a_task_runs_in_an_empty_folder_and_draws_its_picture(page, folder, capsys):
    assert follow(page, capsys) == 1
    (shown,) = [Path(link).name for link in links(page) if link.endswith(".png")]
    assert pictures(folder) == {shown}


@pytest.mark.parametrize(
    "printed",
    ["SAFE: 1.7 m\nModel\n", "UNSAFE: 1.5 m\nModel\n", "SAFE: 1.5 m\nModel\n  Warning: hidden\n"],
)
def test_another_figure_or_word_or_a_hidden_warning_is_noticed(printed):
    assert_shows("SAFE: 1.5 m\n...\n", "SAFE: 1.6 m\nModel\n")
    with pytest.raises(AssertionError):
        assert_shows("SAFE: 1.5 m\n...\n", printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_to_a_file_and_a_heading(page):
    broken = []
    for link in links(page):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_index_lists_every_page_once_and_the_readme_every_task():
    listed = re.findall(r"^\| \[.*?\]\((.*?)\)", read(DOCS / "index.md"), re.M)
    assert sorted(DOCS / name for name in ["index.md", *listed]) == sorted(DOCS.rglob("*.md"))
    assert set(TASKS) <= {ROOT / link for link in links(README)}


def test_every_image_is_shown_and_small():
    shown = {(page.parent / link).resolve() for page in PAGES for link in links(page)}
    images = list((DOCS / "images").iterdir())
    assert [x.name for x in images if x.resolve() not in shown or x.stat().st_size > 250e3] == []


def test_the_python_page_lists_exactly_the_public_names():
    names = re.findall(r"^\| `(\w+)` \|", read(ROOT / "docs/python.md"), re.M)
    assert set(names) == set(interval_orbits.__all__)
