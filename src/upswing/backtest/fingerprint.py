"""A hash of a panel's content, so that the same data in another file or layout are known again."""

import hashlib
import json
from collections.abc import Iterator

import numpy as np

from upswing.data.calendar import GREGORIAN
from upswing.data.holidays import Holidays
from upswing.data.panel import COUNT, SHARE, Panel


def _canonical(array: np.ndarray) -> memoryview:
    """Whatever its type, and whichever NaN it holds."""
    return np.ascontiguousarray(np.where(np.isnan(array), np.nan, array), "<f8").data


def _counts(panel: Panel) -> Iterator[bytes | memoryview]:
    """All that 1.0.0 hashed, in its order."""
    yield json.dumps([panel.areas.rows(), panel.step, panel.given_cumulative]).encode()
    arrays = [panel.days, panel.first_rows, panel.cases, *([] if panel.deaths is None else [panel.deaths])]
    for table in panel.features:
        yield json.dumps([table.level, table.labels, table.keys.tolist(), table.start_days]).encode()
        arrays += [table.known_from, table.values]
    yield from map(_canonical, [*arrays, *(panel.marks[name] for name in sorted(panel.marks))])


def _beyond_counts(panel: Panel) -> Iterator[bytes | memoryview]:
    """Nothing for plain counts, whose hash must stay as it was. The label changes no number, and is left out."""
    if panel.measure != COUNT:
        yield json.dumps([panel.measure, float(panel.whole) if panel.measure == SHARE else None]).encode()
    if panel.denominators is not None:
        yield b"denominators"
        yield _canonical(panel.denominators)
    if panel.calendar_system != GREGORIAN:
        yield json.dumps(["calendar", panel.calendar_system]).encode()
    if panel.holidays != Holidays():
        yield json.dumps(["holidays", panel.holidays.country, sorted(panel.holidays.extra)], default=int).encode()
    if panel.populations is not None:
        yield json.dumps(["populations", panel.populations.rows()]).encode()
    if panel.counties:
        yield json.dumps(panel.counties, sort_keys=True).encode()
    if (versions := panel.versions) is not None:
        columns = versions.values | versions.marks
        names = sorted(columns)
        yield json.dumps(["versions", len(versions.releases), bool(versions.absent_is_zero), names]).encode()
        yield from map(_canonical, [versions.releases, versions.ends])
        order = np.lexsort((versions.date, versions.area, versions.release))
        for changes in (versions.release, versions.area, versions.date, *(columns[name] for name in names)):
            yield _canonical(changes[order])


def input_hash(panel: Panel) -> str:
    digest = hashlib.sha256()
    for parts in (_counts(panel), _beyond_counts(panel)):
        for part in parts:
            digest.update(part)
    return digest.hexdigest()
