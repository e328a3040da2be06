"""Imports run down the layers within a crate. Cargo sees to those between crates, and
`lint-imports` to those of Python."""

import ast
import re
from pathlib import Path

import cointboot as cb
import pytest

RUST = Path(__file__).parents[1] / "rust"
# A module may use its own line and those above it. The families in `methods` stay apart.
LAYERS = {
    "models": [
        {"model", "notes"},
        {"kernels", "tables", "takes"},
        {"estimate"},
        {"series"},
        {"generate"},
        {"fcvar", "statistics"},
        {"evidence"},
    ],
    "cointboot": [{"methods"}, {"screen", "sensitivity"}, {"internal"}],
}

COMMENT_OR_TEXT = re.compile(
    r"""//[^\n]*|/\*.*?\*/|\br(\#*)".*?"\1|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])'""", re.DOTALL
)
FOR_TESTS = ["#", "[", "cfg", "(", "test", ")", "]"]


def tokens_of(text):
    return re.findall(r"\w+|::|\S", COMMENT_OR_TEXT.sub(" ", text))


def end_of_item(tokens, start):
    """The place after the item's semicolon or closing brace."""
    depth = 0
    for at in range(start, len(tokens)):
        if tokens[at] in ("{", "[", "("):
            depth += 1
        elif tokens[at] in ("}", "]", ")"):
            depth -= 1
        if depth < 0:  # It was a field or an arm, and this closes what holds it.
            return at
        if depth == 0 and tokens[at] in (";", "}"):
            return at + 1
    return len(tokens)


def paths_at(tokens, at):
    """The paths that start here, `a::{b, c as d}` being two, as (segments, name), and their end."""
    if tokens[at] == "{":
        found, at = [], at + 1
        while tokens[at] != "}":
            paths, at = paths_at(tokens, at)
            found += paths
            if tokens[at] == ",":
                at += 1
        return found, at + 1
    first = tokens[at]
    if tokens[at + 1] == "::":
        rest, end = paths_at(tokens, at + 2)
        return [((first, *segments), name) for segments, name in rest], end
    if tokens[at + 1] == "as":
        return [((first,), tokens[at + 2])], at + 3
    return [((first,), first)], at + 1


def absolute(path, module):
    """The path from the crate's root, as seen from `module`."""
    place = list(module)
    for segment in path:
        if segment == "crate":
            place = []
        elif segment == "super":
            place.pop()
        elif segment != "self":
            place.append(segment)
    return tuple(place)


class Crate:
    """The modules outside `#[cfg(test)]`, the paths that they use, and the names they import."""

    def __init__(self, source, layers):
        self.height = {module: at for at, modules in enumerate(layers) for module in modules}
        self.source, self.modules, self.uses, self.imported = source, set(), [], {}
        self.read((), tokens_of((source / "lib.rs").read_text(encoding="utf-8")))

    def read(self, module, tokens):
        self.modules.add(module)
        at = 0
        while at < len(tokens):
            if tokens[at : at + len(FOR_TESTS)] == FOR_TESTS:
                at = end_of_item(tokens, at)
            elif tokens[at] == "mod":
                child, end = (*module, tokens[at + 1]), end_of_item(tokens, at)
                is_inline = tokens[at + 2] == "{"
                self.read(child, tokens[at + 3 : end - 1] if is_inline else self.file_of(child))
                at = end
            elif tokens[at] == "use" and tokens[at + 1] != "<":
                paths, at = paths_at(tokens, at + 1)
                for path, name in paths:
                    self.imported[*module, name] = absolute(path, module)
                    self.uses.append((module, absolute(path, module)))
            elif tokens[at] in ("crate", "super") and tokens[at + 1] == "::":
                paths, at = paths_at(tokens, at)
                self.uses += [(module, absolute(path, module)) for path, _ in paths]
            else:
                at += 1

    def file_of(self, module):
        path = self.source.joinpath(*module)
        file = path / "mod.rs" if (path / "mod.rs").exists() else path.with_suffix(".rs")
        return tokens_of(file.read_text(encoding="utf-8"))

    def origin(self, path):
        """The path with a name that the root or `methods` passes on traced to its module."""
        for passed_on in [(), ("methods",)]:
            head = path[: len(passed_on) + 1]
            if head[:-1] == passed_on and head not in self.modules and head in self.imported:
                path = self.imported[head] + path[len(head) :]
        return path

    def breaches(self):
        found = {
            f"{module[0]} is in no layer"
            for module in self.modules
            if module and module[0] not in self.height
        }
        for module, path in self.uses:
            target = self.origin(path)
            if module and module[0] in self.height and not self.may_use(module, target):
                found.add(f"{'::'.join(module)} uses {'::'.join(target)}")
        return sorted(found)

    def may_use(self, module, target):
        if target in [(), ("*",)]:  # These would hide what is used.
            return False
        if target[:1] not in self.modules:  # Another crate's item that the root passes on.
            return True
        if module[0] == target[0] == "methods" and len(module) > 1:
            return target[:2] == module[:2]
        return self.height.get(target[0], 0) <= self.height[module[0]]


@pytest.mark.parametrize("name", LAYERS)
def test_a_crates_imports_run_down_its_layers(name):
    crate = Crate(RUST / name / "src", LAYERS[name])
    assert {module[0] for module in crate.modules if module} >= set(crate.height)
    assert crate.breaches() == []


ROOT = """
mod model; mod bootstrap; mod methods;
pub use bootstrap::{Bootstrap, options::Scheme as Kind};
pub use methods::RankTest;
pub use nalgebra::DMatrix;
"""


@pytest.mark.parametrize(
    ("file", "code", "breach"),
    [
        ("bootstrap.rs", "use crate::{DMatrix, model::{self, Model}};", None),
        ("methods/combined.rs", "use crate::Bootstrap; mod a { use super::B; }", None),
        ("model.rs", '// crate::Bootstrap\nconst A: &str = "crate::Bootstrap";', None),
        ("model.rs", "#[cfg(test)] mod tests { fn f() {} use crate::Bootstrap; }", None),
        ("model.rs", "#[cfg(test)] fn f() {} use crate::Bootstrap;", "bootstrap::Bootstrap"),
        ("model.rs", "use crate::{\n DMatrix,\n Kind,\n};", "bootstrap::options::Scheme"),
        ("model.rs", "fn f() { super::bootstrap::run::<u8>(); }", "model uses bootstrap::run"),
        ("model.rs", "use crate::*;", "model uses *"),
        ("methods/combined.rs", "use super::rank::Table;", "combined uses methods::rank::Table"),
        ("methods/combined.rs", "use crate::RankTest;", "combined uses methods::rank::RankTest"),
        ("lib.rs", ROOT + "mod extra {}", "extra is in no layer"),
    ],
)
def test_the_check_sees_each_way_to_import(tmp_path, file, code, breach):
    files = dict.fromkeys(
        ["model.rs", "bootstrap.rs", "methods/rank.rs", "methods/combined.rs"], ""
    )
    files |= {"lib.rs": ROOT, "methods/mod.rs": "mod rank; mod combined; pub use rank::RankTest;"}
    (tmp_path / "methods").mkdir()
    for name, text in (files | {file: code}).items():
        (tmp_path / name).write_text(text)
    found = Crate(tmp_path, [{"model"}, {"bootstrap"}, {"methods"}]).breaches()
    if breach is None:
        assert found == []
    else:
        assert len(found) == 1 and breach in found[0]


def test_no_python_module_goes_round_the_layers_by_the_public_names():
    for file in Path(cb.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                assert "cointboot" not in [alias.name for alias in node.names], file
            elif isinstance(node, ast.ImportFrom) and node.module == "cointboot":
                public = {alias.name for alias in node.names} & set(cb.__all__)
                assert public <= {"datasets"}, file
