"""What a release gave, and the means to compare today's package with it.

Each `format-N` folder was written by `scripts/pin-release` with a released build, and is never
edited. A call, command or pickle that one of them records must stay in `calls` as it is.
"""

import json
from pathlib import Path

FORMATS = sorted(Path(__file__).parent.glob("format-*"), key=lambda path: int(path.name[7:]))


def pinned(file):
    """The folder, name and value of each entry in that file of every release that has it."""
    return [
        (folder, name, value)
        for folder in FORMATS
        if (folder / file).exists()
        for name, value in json.loads((folder / file).read_text(encoding="utf-8")).items()
    ]


def versions():
    """The version number of each release, oldest first."""
    return [version for _, name, version in pinned("versions.json") if name == "cointboot"]


def each(file):
    """The same, as the arguments of `pytest.mark.parametrize`."""
    entries = pinned(file)
    return {
        "argnames": "folder, name, expected",
        "argvalues": entries,
        "ids": [f"{folder.name}: {name}" for folder, name, _ in entries],
    }
