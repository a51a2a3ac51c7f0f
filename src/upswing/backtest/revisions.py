"""Which methods and models give other numbers than they did in an earlier release."""

import re

FIRST_REVISION = 1
# By kind of backtest and name. Raise a revision by one, at most once a release, when the same data and settings come
# to give other numbers. A numbered method goes without its number: "window".
REVISIONS = {
    ("alarms", "adaptive"): 2,
    ("nowcast", "nowcast"): 2,
    ("nowcast", "chain-ladder"): 2,
    ("nowcast", "pooled-ladder"): 2,
    ("forecast", "forest"): 3,
    ("trend", "trend"): 2,
}
_SAME_METHODS_AS = {"ranking": "growth", "sensitivity": "forecast"}


def method_of(kind: str, name: str) -> str:
    """The method behind a name in a backtest's folder. A trial's name goes on to describe its noise."""
    return name.split("_")[0] if kind == "sensitivity" else name


def revision(kind: str, name: str) -> int:
    family = re.sub(r"-[0-9]+$", "", method_of(kind, name))
    return REVISIONS.get((_SAME_METHODS_AS.get(kind, kind), family), FIRST_REVISION)
