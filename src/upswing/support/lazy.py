"""Public names that import their module on first use, so that `upswing --help` loads no heavy library."""

from collections.abc import Callable
from functools import cache
from importlib import import_module
from types import FunctionType
from typing import Any

from upswing.support.forks import guarded
from upswing.support.keywords import checking_keywords


def lazy_names(package: str, homes: dict[str, str]) -> Callable[[str], Any]:
    """A module-level `__getattr__` that finds each name in its home module."""

    @cache
    def find(name: str) -> Any:
        if name not in homes:
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        module = import_module(f"{package}.{homes[name]}")
        found = module if homes[name] == name else getattr(module, name)
        return guarded(checking_keywords(found, find), package) if isinstance(found, FunctionType) else found

    return find
