"""The manual's examples."""

import re
import runpy
import tomllib

import duckdb
import pytest
from typer.main import get_command

from cloture.settings.closing import Settings
from flows.cli import build_app
from tests.manual import blocks, commands
from tests.support import CHECKOUT, invoke

PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


def pages_with(find):
    return pytest.mark.parametrize("page", [page for page in PAGES if find(page)], ids=lambda page: page.name)


@pages_with(lambda page: blocks(page, "python"))
def test_python_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)
    assert len(names) > 1


@pages_with(lambda page: blocks(page, "toml"))
def test_settings_examples_are_valid(page):
    """A rule pack's example is fenced as `toml rules`, and tested with its subject."""
    for block in blocks(page, "toml"):
        given = tomllib.loads(block)
        company = {"name": "Example", "currency": "MAD", **given.get("company", {})}
        assert Settings.model_validate({**given, "company": company})


@pages_with(commands)
def test_command_examples_use_real_commands_and_options(page):
    known = get_command(build_app()).commands
    for name, *arguments in commands(page):
        assert known[name].make_context(name, arguments)


def test_the_audit_page_s_commands_run_in_order(closed, monkeypatch):
    root, first = closed
    monkeypatch.chdir(root)
    given = {"RUN": first.run_id}
    for words in commands(CHECKOUT / "docs" / "audit.md")[1:]:  # the first is the close itself
        done = invoke(*(given.get(word, word) for word in words))
        assert done.returncode == 0, (words, done.stderr)
        if words[0] == "sign-off":
            given["DIGEST"] = re.search(r"Digest: (\w+)", done.stdout)[1]
        elif words[0] == "export":
            given["FILE.zip"] = done.stdout.strip()


def test_the_audit_page_s_query_reads_the_warehouse(closed):
    root, first = closed
    (query,) = blocks(CHECKOUT / "docs" / "audit.md", "sql")
    with duckdb.connect(root / "warehouse.duckdb", read_only=True) as warehouse:
        rows = warehouse.execute(query).fetchall()
    assert rows == [("2025-12", line, first.result.value("reserve.selected", line)) for line in ("fire", "motor", None)]


def test_links_lead_to_files_and_the_readme_lists_every_page():
    for page in PAGES:
        for target in re.findall(r"\]\(([^)#:]+)(?:#[^)]*)?\)", page.read_text(encoding="utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in PAGES[0].read_text(encoding="utf-8")] == []


def test_every_figure_key_is_documented():
    written = runpy.run_path(str(CHECKOUT / "docs" / "write_figures.py"))["page"]()
    assert (CHECKOUT / "docs" / "figures.md").read_text(encoding="utf-8") == written, "run python docs/write_figures.py"
