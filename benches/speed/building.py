"""The processor time of a first build, of a rebuild and of the tests, in fresh clones.

Usage: python -m benches.speed.building REVISION [REVISION ...]. Each takes up to an hour.
"""

import resource
import subprocess
import sys
import tempfile
from pathlib import Path

METHOD = "rust/cointboot/src/methods/bounds/mod.rs"


def minutes(command: str, clone: Path) -> float:
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run([command], cwd=clone, check=True, capture_output=True)
    return (used() - before) / 60


def cloned(revision: str, folder: Path) -> Path:
    subprocess.run(["git", "clone", "-q", Path(__file__).parents[2], folder], check=True)
    subprocess.run(["git", "checkout", "-q", revision], cwd=folder, check=True)
    return folder


if __name__ == "__main__":
    for revision in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as scratch:
            clone = cloned(revision, Path(scratch, "demo"))
            demo = minutes("scripts/demo", clone)
            with (clone / METHOD).open("a") as source:
                source.write("// An edit.\n")
            rebuild = minutes("scripts/setup", clone)
            test = minutes("scripts/test", cloned(revision, Path(scratch, "test")))
        print(f"{revision}: demo {demo:.1f}, rebuild {rebuild:.1f}, test {test:.1f} minutes")
