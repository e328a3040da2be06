"""The names under which pickles find the package's classes, today's and the first release's."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, ForwardRef

# The first release's pickles name each class by the private module that held it then. These paths
# lead to the public class wherever it lives now, so a class or a module can move with no change.
OLD_PATHS = {
    "cointboot._errors": ["CointbootError", "InputError"],
    "cointboot._methods.aggregate": ["CombineResult"],
    "cointboot._methods.analysis": ["AnalysisResult"],
    "cointboot._methods.combined": ["CombinedResult"],
    "cointboot._methods.fractional": ["FractionalResult", "ShinResult"],
    "cointboot._methods.lags": ["LagResult"],
    "cointboot._methods.memory": ["MemoryResult"],
    "cointboot._methods.rank": ["RankResult"],
    "cointboot._methods.restrictions": ["RestrictionResult"],
    "cointboot._methods.variables": ["VariableResult"],
    "cointboot._methods.vecm": ["DiagnosticsResult", "VecmResult"],
    "cointboot._studies.process": ["Process"],
    "cointboot._studies.rolling": ["RollingFrame"],
    "cointboot._studies.study": ["StudyResult"],
    "cointboot._studies.surface": ["SurfaceResult"],
}


def publish(package: Mapping[str, Any]) -> None:
    """Makes the public classes in the package's namespace pickle as `cointboot.Name`."""
    for name in package["__all__"]:
        if isinstance(kind := package.get(name), type):
            _rename(kind)
    for path, names in OLD_PATHS.items():
        namespace = vars(_module(path))
        for name in names:
            namespace.setdefault(name, package[name])


def _rename(kind: type) -> None:
    # `typing.get_type_hints` would look for the annotations' names in the new `__module__`.
    kind.__annotations__ = {
        name: ForwardRef(hint, module=kind.__module__, is_class=True)
        if isinstance(hint, str)
        else hint
        for name, hint in inspect.get_annotations(kind).items()
    }
    kind.__module__ = "cointboot"


def _module(path: str) -> ModuleType:
    """The module at `path`, or an empty one in its place if it has gone."""
    if path not in sys.modules:
        _module(path.rpartition(".")[0])
        try:
            import_module(path)
        except ModuleNotFoundError as error:
            if error.name != path:
                raise
            sys.modules[path] = ModuleType(path, "Stands in for a module that old pickles name.")
    return sys.modules[path]
