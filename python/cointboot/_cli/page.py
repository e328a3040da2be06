"""A result as one HTML file that needs nothing else: no script, no font, no linked image."""

from __future__ import annotations

import base64
import importlib.util
import io
import warnings
from html import escape

from cointboot._core import __version__
from cointboot._output.result import Result

_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1c2026; background: #fff;
       max-width: 58rem; margin: 2rem auto; padding: 0 1rem; }
h1 { font-size: 1.6rem; line-height: 1.25; margin-bottom: .2rem; }
h2 { font-size: 1.15rem; margin-top: 2rem; }
.verdict { background: #eef3f9; border-left: 4px solid #1f5fa8; padding: .8rem 1rem; }
.source, footer { color: #59616b; margin-top: 0; }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem; }
dt { font-weight: 600; }
dd { margin: 0; }
h1, p, li, dd, code { overflow-wrap: anywhere; }
.table { overflow-x: auto; margin: 1.5rem 0; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums;
        border-top: 2px solid; border-bottom: 2px solid; }
caption { text-align: left; font-weight: 600; padding-bottom: .3rem; }
th, td { padding: .25rem .75rem; text-align: right; white-space: nowrap; }
th { border-bottom: 1px solid; }
th:first-child, td:first-child { text-align: left; }
img { max-width: 100%; }
pre { background: #f5f6f8; padding: .8rem; white-space: pre-wrap; }
footer { margin-top: 2rem; font-size: .85rem; }
"""


def page(result: Result, source: str, command: str) -> str:
    """The verdict first, then the model, the tables, the notes, the plot and the LaTeX."""
    report = result._full_report()
    facts = (f"<dt>{escape(k)}</dt><dd>{escape(v)}</dd>" for k, v in report.facts.items())
    notes = "".join(f"<li>{escape(note)}</li>" for note in report.notes)
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{escape(report.title)}: {escape(source)}</title>",
            f"<style>{_STYLE}</style>\n</head>\n<body>",
            f'<h1>{escape(report.title)}</h1>\n<p class="source">{escape(source)}</p>',
            f'<p class="verdict">{escape(report.verdict)}</p>',
            f"<dl>{''.join(facts)}</dl>",
            *(f'<div class="table">{section.html()}</div>' for section in report.sections),
            f"<h2>Notes</h2>\n<ul>{notes}</ul>" if notes else "",
            _picture(result, report.title),
            f"<details><summary>LaTeX</summary><pre>{escape(result.to_latex())}</pre></details>",
            f"<footer>Made by cointboot {__version__}: <code>{escape(command)}</code></footer>",
            "</body>\n</html>\n",
        ]
    )


def _picture(result: Result, title: str) -> str:
    plot = getattr(result, "plot", None)
    if plot is None:
        return ""
    if importlib.util.find_spec("matplotlib") is None:
        return "<p>The plot is left out. To get it, run <code>pip install matplotlib</code>.</p>"
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")
    drawing = io.BytesIO()
    # The browser sets the text, so names in any script show whatever fonts matplotlib has.
    with plt.rc_context({"svg.fonttype": "none", "svg.hashsalt": "cointboot"}):
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            figure = plot()
            figure.savefig(drawing, format="svg", metadata={"Date": None})
    plt.close(figure)
    data = base64.b64encode(drawing.getvalue()).decode()
    return f'<p><img alt="Plot: {escape(title)}" src="data:image/svg+xml;base64,{data}"></p>'
