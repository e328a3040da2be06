"""Runs the manual's examples, and writes what they print and draw back into its pages.

    python scripts/make_examples.py [PAGE ...]

The Python blocks of a page run in order, as one program. A `text` block right after one of them
shows what it prints, and an image right after either shows the figure that it draws last.
tests/test_docs.py checks that both are current.
"""

import contextlib
import io
import math
import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import matplotlib.pyplot as plt
from matplotlib.figure import Figure
from PIL import Image, PngImagePlugin

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(
    r"^```python\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<output>.*?)^```\n)?"
    r"(?:\n!\[[^\]]*\]\((?P<image>[^)]+)\))?",
    re.DOTALL | re.MULTILINE,
)
DECIMAL = re.compile(r"(-?\d+\.\d+)")


@dataclass
class Example:
    """A block as the page has it, with what it printed and drew just now."""

    shown: re.Match[str]
    printed: str
    figure: Figure | None


def run(page: Path) -> list[Example]:
    examples, namespace = [], {"__name__": "__main__"}
    text = page.read_text(encoding="utf-8")
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for shown in EXAMPLE.finditer(text):
            with contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(compile(shown["code"], page.name, "exec"), namespace)
            printed = "".join(line.rstrip() + "\n" for line in stream.getvalue().splitlines())
            examples.append(Example(shown, printed, plt.gcf() if plt.get_fignums() else None))
            plt.close("all")
    return examples


def agree(first: str, second: str) -> bool:
    """Whether two texts differ only in spacing, and by one in the last digit of decimals."""
    ours, theirs = DECIMAL.split(first), DECIMAL.split(second)
    return [part.split() for part in ours[::2]] == [part.split() for part in theirs[::2]] and all(
        math.isclose(float(a), float(b), abs_tol=1.5 * 10 ** -len(a.partition(".")[2]))
        for a, b in zip(ours[1::2], theirs[1::2], strict=True)
    )


def outline(figure: Figure) -> str:
    """Each panel's title and the range of its data. Unlike pixels, these are alike everywhere."""
    return "\n".join(
        f"{axes.get_title('left')}{axes.get_title()}: {axes.dataLim.y0:.3f} {axes.dataLim.y1:.3f}"
        for axes in figure.axes
    )


def saved_outline(path: Path) -> str:
    with Image.open(path) as image:
        return image.info["Description"]


def save(figure: Figure, path: Path) -> None:
    pixels, about = io.BytesIO(), PngImagePlugin.PngInfo()
    about.add_text("Description", outline(figure))
    figure.savefig(pixels, format="png", dpi=100, bbox_inches="tight")
    few_colours = Image.open(pixels).convert("RGB").quantize(128, Image.Quantize.MAXCOVERAGE)
    few_colours.save(path, optimize=True, pnginfo=about)


def rewrite(page: Path) -> None:
    text = page.read_text(encoding="utf-8")
    if not any(shown["output"] is not None or shown["image"] for shown in EXAMPLE.finditer(text)):
        return
    for example in reversed(run(page)):
        if example.shown["output"] is not None:
            start, end = example.shown.span("output")
            text = text[:start] + example.printed + text[end:]
        if image := example.shown["image"]:
            if example.figure is None:
                raise SystemExit(f"{page.name}: the example above {image} draws no figure.")
            save(example.figure, page.parent / image)
    page.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    plt.switch_backend("Agg")
    for page in [Path(name).resolve() for name in sys.argv[1:]] or PAGES:
        rewrite(page)
