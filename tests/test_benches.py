"""The benches are too long to run here, but each must load, and the manual must name real ones."""

import re
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
SCRIPTS = [f"benches.{path.parent.name}.{path.stem}" for path in ROOT.glob("benches/*/*.py")]


def test_every_bench_loads():
    # In a process of its own, since the timings set the number of BLAS threads.
    subprocess.run([sys.executable, "-c", f"import {', '.join(SCRIPTS)}"], cwd=ROOT, check=True)


def test_the_manuals_commands_name_benches_that_exist():
    text = "".join(page.read_text() for page in [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")])
    named = set(re.findall(r"python (?:-m )?(benches[\w./]*\w)", text))
    assert named and named <= set(SCRIPTS)
