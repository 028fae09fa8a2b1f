"""Keeps the import paths of earlier releases working, with a warning. moves.toml lists them."""

import sys
import tomllib
import warnings
from collections.abc import Sequence
from functools import cache, partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType


@cache
def moves() -> dict[str, dict[str, str]]:
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return {old: {"*": new} if isinstance(new, str) else new for old, new in table.items()}


def _moved_name(module: str, name: str) -> object:
    places = moves()[module]
    is_submodule = f"{module}.{name}" in moves()
    if name in places:
        place = places[name]
        found = resolve_name(place)
    elif "*" in places and not name.startswith("__") and not is_submodule:
        place, found = f"{places['*']}:{name}", getattr(import_module(places["*"]), name)
    else:
        raise AttributeError(f"module '{module}' has no attribute '{name}'")
    new = place.replace(":", ".")
    warnings.warn(f"{module}.{name} is now {new}.", DeprecationWarning, stacklevel=2)
    return found


class _Loader(SourceFileLoader):
    """Runs a module's file, if it still has one, and lets it find the names that left it."""

    def exec_module(self, module: ModuleType) -> None:
        if self.path:
            super().exec_module(module)
        vars(module)["__getattr__"] = partial(_moved_name, self.name)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not name.startswith(("pipeline.", "flows.")) or name not in moves():
            return None
        spec = PathFinder.find_spec(name, path)
        if spec is None or spec.origin is None:  # A folder left with __pycache__ has no origin.
            spec = ModuleSpec(name, None, is_package=True)
        spec.loader = _Loader(name, spec.origin or "")
        return spec


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _Finder())
