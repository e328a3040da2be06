"""The manual's examples run and show what they print, and its reference is complete."""

import re
import runpy
import subprocess
import sys
import tomllib
from pathlib import Path

import cointboot as cb
import pytest
from released.surface import members

ROOT = Path(__file__).parents[1]
SCRIPT = runpy.run_path(str(ROOT / "scripts" / "make_examples.py"))
PAGES, agree = SCRIPT["PAGES"], SCRIPT["agree"]
STALE = "Run scripts/make_examples.py, and see that the page's prose still holds."


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_show_what_they_print_and_draw(page):
    for example in SCRIPT["run"](page):
        assert not re.search(r"^\s*assert ", example.shown["code"], re.MULTILINE)
        if (output := example.shown["output"]) is not None:
            assert output and agree(output, example.printed), f"{STALE}\n{example.printed}"
        if image := example.shown["image"]:
            saved = SCRIPT["saved_outline"](page.parent / image)
            assert agree(saved, SCRIPT["outline"](example.figure)), f"{image}: {STALE}"


def test_only_last_digits_and_spacing_may_differ():
    assert agree("p  0.1179 -0.000\n", "p 0.1180  0.000\n")
    for other in ["p 0.1181 rank 1", "p -0.1179 rank 1", "p 0.1179 rank 2", "p 0.1179", "p nan"]:
        assert not agree("p 0.1179 rank 1", other)


def test_links_resolve():
    for page in PAGES:
        for target in re.findall(r"\]\((?!http)([\w./-]+)(?:#[\w-]*)?\)", read(page)):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_the_contents_and_the_site_list_every_page():
    for name in {page.name for page in PAGES} - {"README.md", "index.md"}:
        assert f"]({name}) |" in read("docs/index.md"), name
        assert f": {name}\n" in read("mkdocs.yml"), name


def defined(title):
    """The fields that a section of the reference defines, or takes from the groups it names."""
    section = re.search(rf"^### {title}\n(.*?)(?=^#|\Z)", read("docs/fields.md"), re.S | re.M)[1]
    cells = " ".join(re.findall(r"^\| (`.*?) \| \S.* \|$", section, re.MULTILINE))
    groups = re.findall(r"\[([^\]]+)\]\(#", section.partition("|")[0])
    return set(re.findall(r"`(\w+)", cells)).union(*map(defined, groups))


@pytest.mark.parametrize("name", [name for name in cb.__all__ if name.endswith("Result")])
def test_every_field_is_defined(name):
    assert set(members(getattr(cb, name))) == defined(name) | defined("Every result")


def test_the_site_builds_and_loads_nothing_from_the_network(tmp_path):
    pytest.importorskip("mkdocs")
    subprocess.run([sys.executable, "-m", "mkdocs", "build", "-d", tmp_path], cwd=ROOT, check=True)
    for page in tmp_path.glob("*.html"):
        assert not re.search(r'<(script|link|img)[^>]*="(https?:)?//', read(page)), page.name
    assert 'id="rank_test"' in read(tmp_path / "functions.html")


def test_the_citation_is_of_this_version():
    version = tomllib.loads(read("Cargo.toml"))["workspace"]["package"]["version"]
    assert f"\nversion: {version}\n" in read("CITATION.cff")


def test_the_rust_example_is_the_crates_doctest():
    example = re.search(r"```rust\n(.*?)```", read("docs/rust.md"), re.DOTALL)[1]
    front_page = read("rust/cointboot/src/lib.rs")
    assert example in re.sub(r"^//! ?", "", front_page, flags=re.MULTILINE)
