"""Other series that a forecast learns from."""

import os
from collections.abc import Sequence

from upswing.data.dates import day_number
from upswing.data.panel import Panel
from upswing.data.strata import Panels
from upswing.reading.reading import read
from upswing.reading.tables.loading import Source
from upswing.support.errors import UpswingError, warn

LearnFrom = Source | Panel | Panels | Sequence[Source | Panel | Panels] | None


def _read(source: Source) -> Panel | Panels:
    if isinstance(source, Panel | Panels):
        return source
    return (
        read(config=source) if isinstance(source, str | os.PathLike) and str(source).endswith(".toml") else read(source)
    )


def read_teachers(sources: LearnFrom) -> tuple[Panel, ...]:
    teachers: list[Panel] = []
    for source in [] if sources is None else sources if isinstance(sources, list | tuple) else [sources]:
        try:
            found = _read(source)
        except UpswingError as error:
            raise UpswingError(
                f"--learn-from: {error}\nOptions apply only to the series that is forecast, so save this one's with "
                "`upswing check FILE ... --save other.toml`, and give --learn-from other.toml."
            ) from None
        teachers += found.values() if isinstance(found, Panels) else [found]
    return tuple(teachers)


def _as_known(teacher: Panel, panel: Panel) -> Panel | None:
    if teacher.versions is not None:
        if teacher.versions.releases[0] > day_number(panel.known_on):
            return None
        teacher = teacher.as_of(panel.known_on)
    if teacher.days[0] > panel.days[-1]:
        return None
    return teacher.until(teacher.index_of(min(teacher.last_date, panel.last_date)))


def known_by_then(teachers: Sequence[Panel], panel: Panel) -> list[Panel]:
    """Without any date after the panel's last, or any release after the day on which it was known."""
    cut = [_as_known(teacher, panel) for teacher in teachers]
    for teacher, known in zip(teachers, cut, strict=True):
        if known is None:
            warn(f"Nothing of {teacher.source or 'a series'} was known by the as-of date, so it is not learnt from.")
    return [known for known in cut if known is not None]
