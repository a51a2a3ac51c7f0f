"""The New York Times's list of anomalies, as known backlogs."""

import numpy as np

from upswing.data.panel import Panel
from upswing.geography import us
from upswing.reading.side.feature_columns import required_days
from upswing.reading.tables.dates import NO_DATE, column_days
from upswing.reading.tables.table import RawTable

HEADER = ("date", "enddate", "geoid", "type", "description")


def known_backlogs(table: RawTable, panel: Panel) -> dict[str, np.ndarray]:
    """Marks for the panel. An entry for a state marks all its areas; one for the nation only repeats a state's."""
    first = required_days(table, table.column("date"), "mdy")
    last = column_days(table, table.column("enddate"), "mdy")
    codes, parents = np.array(panel.areas["area"], str), np.array(panel.areas["parent"].fill_null(""), str)
    cells: dict[str, list[np.ndarray]] = {"cases": [], "deaths": []}
    entries = zip(table.text(table.column("geoid")), table.text(table.column("type")), first, last, strict=True)
    for geoid, kind, start, end in entries:
        code = (geoid or "").removeprefix("USA-")
        state = us.find_state(code)
        areas = np.flatnonzero((codes == code) | (parents == (state.state if state else None)))
        dates = np.flatnonzero((panel.days >= start) & (panel.days < (start if end == NO_DATE else end) + panel.step))
        for target in cells:
            if kind in (target, "both"):
                cells[target].append(np.column_stack([np.repeat(areas, len(dates)), np.tile(dates, len(areas))]))
    return {f"backlog of {target}": np.concatenate(found) for target, found in cells.items() if found}
