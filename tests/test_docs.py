"""Runs the Python examples of each page, in order, as one program."""

import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, namespace = page.read_text(), {"__name__": "__main__"}
    for block in re.findall(r"^```python\n(.*?)^```", text, re.DOTALL | re.MULTILINE):
        exec(compile(block, page.name, "exec"), namespace)
    plt.close("all")
    for target in re.findall(r"\]\((?!http)([\w./-]+)(?:#[\w-]*)?\)", text):
        assert (page.parent / target).exists(), target


def test_the_rust_example_is_the_crates_doctest():
    example = re.search(r"```rust\n(.*?)```", (ROOT / "docs" / "rust.md").read_text(), re.DOTALL)[1]
    front_page = (ROOT / "rust" / "cointboot" / "src" / "lib.rs").read_text()
    assert example in re.sub(r"^//! ?", "", front_page, flags=re.MULTILINE)
