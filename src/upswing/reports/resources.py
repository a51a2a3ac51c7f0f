"""Our own HTML, CSS and JavaScript."""

from importlib.resources import files
from string import Template


def asset(name: str) -> str:
    return files(__package__).joinpath("assets", name).read_text(encoding="utf-8")


def filled(name: str, **values: str) -> str:
    """A page with its `$names` replaced. The values must be HTML already."""
    return Template(asset(name)).substitute(values)
