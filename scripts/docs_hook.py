"""A hook for mkdocs, which writes the site's page of functions from the docstrings."""

import inspect
import re
import textwrap

import cointboot as cb
from mkdocs.structure.files import File

SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
LISTS = {"Parameters", "Other Parameters", "Attributes", "Raises"}


def documented():
    """Pairs of a name and a callable: the functions, then the methods of results."""
    public = {name: getattr(cb, name) for name in cb.__all__}
    yield from ((name, each) for name, each in public.items() if inspect.isfunction(each))
    yield from ((f"datasets.{name}", getattr(cb.datasets, name)) for name in cb.datasets.__all__)
    yield "Process", cb.Process
    yield "Process.from_fit", cb.Process.from_fit
    seen = set()
    # A method that results share appears once, under the first of them.
    for name in ["RankResult", "VecmResult", *(name for name in public if name.endswith("Result"))]:
        for member, method in inspect.getmembers(public[name], inspect.isfunction):
            if not member.startswith("_") and method.__doc__ and method not in seen:
                seen.add(method)
                yield f"{name}.{member}", method


def signature(name, function):
    """The call, without annotations."""
    parameters = [
        each.replace(annotation=each.empty)
        for each in inspect.signature(function).parameters.values()
        if each.name != "self"
    ]
    return textwrap.fill(f"{name}{inspect.Signature(parameters)}", 88, subsequent_indent="    ")


def definitions(body):
    """A NumPy-style list of parameters as a Markdown definition list."""

    def term(match):
        name, _, rest = match[1].partition(" : ")
        return f"\n`{name}` {rest.replace('<', '&lt;')}\n:   "

    return re.sub(r"^(\S.*)\n {4}", term, body, flags=re.MULTILINE)


def markdown(docstring):
    fenced = re.sub(r"^>>> .*(?:\n.+)*", r"```pycon\n\g<0>\n```", docstring, flags=re.MULTILINE)
    opening, *rest = SECTION.split(fenced)
    parts = [opening]
    for title, body in zip(rest[::2], rest[1::2], strict=True):
        text = definitions(body) if title in LISTS else body
        if title == "Other Parameters":  # Most functions share these, and they fill screens.
            parts += ['<details markdown="1"><summary>Options</summary>', text, "</details>"]
        else:
            parts += [f"**{title}**", text]
    return "\n\n".join(parts)


def on_files(files, config):
    parts = ["# Functions", "This is what `help()` shows. [Fields](fields.md) defines the results."]
    for name, function in documented():
        parts += [f"## {name}", f"```python\n{signature(name, function)}\n```"]
        parts.append(markdown(inspect.getdoc(function)))
    files.append(File.generated(config, "functions.md", content="\n\n".join(parts)))
    return files
