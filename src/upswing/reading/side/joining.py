"""Side tables, joined to a panel."""

from contextlib import suppress
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from upswing.data.calendar import Period
from upswing.data.features import FeatureTable
from upswing.data.panel import Panel
from upswing.reading.ledger import Ledger
from upswing.reading.matching import Matcher
from upswing.reading.panels.layout import nssp
from upswing.reading.side import anomalies, places
from upswing.reading.side.feature_columns import Context
from upswing.reading.side.feature_readers import READERS, Reader
from upswing.reading.side.own_features import NoFeaturesError
from upswing.reading.tables.table import RawTable
from upswing.support.errors import UpswingError, listing, plural


def with_places(panel: Panel, tables: list[RawTable], ledger: Ledger) -> Panel:
    """From the user's own tables."""
    for table in tables:
        known = [header for header, _ in READERS.values() if header and table.has(*header)]
        if not known and not table.has(*anomalies.HEADER):
            panel = places.described(panel, table, ledger)
    return panel


def _read(reader: Reader, table: RawTable, context: Context) -> list[FeatureTable]:
    """The counts' order of day and month serves only where the table's own dates leave it open."""
    if context.date_order:
        with suppress(UpswingError):
            return reader(table, replace(context, date_order=None))
    return reader(table, context)


def with_features(panel: Panel, tables: list[RawTable], ledger: Ledger) -> Panel:
    codes, monthly = np.array(panel.areas["area"], str), panel.period is Period.MONTH
    context = Context(Matcher(panel.areas), codes, ledger.plan.date_order, ledger, monthly)
    features, marks = list(panel.features), dict(panel.marks)
    for table in tables:
        if table.has(*anomalies.HEADER):
            marks |= anomalies.known_backlogs(table, panel)
            ledger.note(f"{table.source} is a list of anomalies, taken as known backlogs.")
            continue
        name, reader = next((name, reader) for name, (header, reader) in READERS.items() if table.has(*header))
        try:
            found = [] if table.has(*nssp.HEADER) else _read(reader, table, context)
        except NoFeaturesError:
            if not places.only_describes(table):
                raise
            found = []
        features += found
        filled = sum(int((~np.isnan(own.values)).any(axis=0).sum()) for own in found)
        ledger.note(f"{table.source} is {name}, with {plural(filled, 'feature')}.")
        if found and not filled and not places.only_describes(table):
            ledger.warn(f"{PurePath(table.source).name} has no value for any of these areas. Check its columns.")
        if found and len(unjoined := panel.areas["area"].gather(panel.unjoined(found[0]))):
            ledger.warn(
                f"{PurePath(table.source).name} has no row for {plural(len(unjoined), 'area')} "
                f"({listing(unjoined, 4)}); they stay in, with those features missing."
            )
    return replace(panel, features=tuple(features), marks=marks)
