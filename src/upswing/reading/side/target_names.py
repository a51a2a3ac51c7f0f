"""What the name of a hub's target says about its units."""

import re
from typing import NamedTuple

from upswing.data.panel import COUNT, LEVEL, SHARE


class Units(NamedTuple):
    measure: str | None  # None where the name does not say
    whole: float | None = None  # of a share: 100 or 1


_PATTERNS = (
    (r"%|\bpct\b|percent", Units(SHARE, 100)),
    (r"\bprop\b|proportion|fraction", Units(SHARE, 1)),
    (r"\bshares?\b|positivity", Units(SHARE)),
    (r"\brates?\b|\bper\b|\blevels?\b|concentration", Units(LEVEL)),
    (r"\b(count|case|death|hosp|admission|hospitali[sz]ation)s?\b", Units(COUNT)),
)


def units_in(name: str) -> Units:
    words = name.lower().replace("_", " ")
    return next((units for pattern, units in _PATTERNS if re.search(pattern, words)), Units(None))
