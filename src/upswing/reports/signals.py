"""What a report is of: one panel, its strata, or several signals that may each have strata."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from upswing.data.dates import DateLike, to_date
from upswing.data.panel import Panel, require_panel
from upswing.data.strata import Panels
from upswing.support.errors import UpswingError

Subject = Panel | Panels | Mapping[str, Panel | Panels]
_AGE = re.compile(r"\D{0,6}?(\d+)")


class Part(NamedTuple):
    """One page of a site."""

    signal: str  # empty if there is only one
    stratum: str  # likewise
    panel: Panel

    @property
    def names(self) -> list[str]:
        return [name for name in (self.signal, self.stratum) if name]

    @property
    def name(self) -> str:
        return " · ".join(self.names)


def _as_of(panel: Panel, as_of: DateLike | None, may_lag: bool) -> Panel:
    """One signal of several may end before that date."""
    panel = require_panel(panel)
    if not (may_lag and as_of is not None and panel.known_on < to_date(as_of)):
        panel = panel.as_of(as_of)
    if not panel.is_place.any():
        raise UpswingError(
            f"{panel.source} has only totals or unassigned counts, and no area to report on. Check --area-column."
        )
    return panel


def _by_age(strata: list[str]) -> list[str]:
    """Age groups from the youngest, where the alphabet would put 15-44 before 5-14. Any other strata stay in order."""
    ages = {stratum: int(found[1]) for stratum in strata if (found := _AGE.match(stratum))}
    if len(ages) < max(len(strata) - 2, 2):  # Two may be such as "all" and "unknown".
        return strata
    under = {stratum for stratum in ages if re.match("(?i)<|under", stratum)}
    return sorted(ages, key=lambda own: (own not in under, ages[own])) + [own for own in strata if own not in ages]


def _strata(signal: str, panel: Panel | Panels, as_of: DateLike | None) -> list[Part]:
    if not isinstance(panel, Panels):
        return [Part(signal, "", _as_of(panel, as_of, bool(signal)))]
    panels = panel.answers(lambda _, one: _as_of(one, as_of, bool(signal)))
    return [Part(signal, stratum, panels[stratum]) for stratum in _by_age(list(panels))]


def parts_of(subject: Subject, as_of: DateLike | None) -> list[Part]:
    if isinstance(subject, Panels) or not isinstance(subject, Mapping):
        parts = _strata("", subject, as_of)
    elif not subject or not all(isinstance(name, str) and name.strip() for name in subject):
        raise UpswingError("A report needs a name for each signal, as in {'Visits': visits, 'Admissions': admissions}.")
    else:
        parts = []
        for signal, panel in subject.items():
            try:
                parts += _strata(signal, panel, as_of)
            except UpswingError as error:
                raise UpswingError(f"For {signal}: {error}") from None
    if len({part.panel.period.unit for part in parts}) > 1:
        raise UpswingError("A report is in weeks or in months, and these data have both. Make one for each.")
    return parts
