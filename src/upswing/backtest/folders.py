"""What a backtest leaves in its folder."""

import re
import zlib
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any, Concatenate, Protocol, cast

from upswing.backtest import pages
from upswing.backtest.store import Folder, Tables
from upswing.data.panel import Panel
from upswing.data.strata import Arguments, Panels
from upswing.support.files import replacing
from upswing.support.formulas import guarded


def _write_tables(out: Folder, tables: Tables) -> None:
    for name, table in tables.items():
        with replacing(Path(out) / f"{name}.csv") as partial:
            guarded(table).write_csv(partial)


def publish(out: Folder, page: pages.Page, panel: Panel, tables: Tables) -> Tables:
    _write_tables(out, tables)
    pages.write_page(Path(out), page, panel, tables)
    return tables


def stratum_folder(stratum: str) -> str:
    """Safe on any system. The checksum keeps apart names that differ only in case or punctuation."""
    words = re.sub("[^a-z0-9]+", "-", stratum.lower()).strip("-")[:40] or "stratum"
    return f"{words}-{zlib.crc32(stratum.encode()):08x}"


class StratifiedBacktest(Protocol[Arguments]):
    def __call__(self, panel: Panel | Panels, *args: Arguments.args, **kwargs: Arguments.kwargs) -> Tables: ...


def in_each_folder(backtest: Callable[Concatenate[Panel, Arguments], Tables]) -> StratifiedBacktest[Arguments]:
    """Lets a backtest take `Panels`. Each stratum gets a folder inside `out`, and the tables are stacked."""

    @wraps(backtest)
    def run(panel: Panel | Panels, *args: Any, out: Folder, **kwargs: Any) -> Tables:
        one = cast(Callable[..., Tables], backtest)
        if not isinstance(panel, Panels):
            return one(panel, *args, out=out, **kwargs)
        folders = {stratum: stratum_folder(stratum) for stratum in panel}
        results = panel.answers(lambda stratum, own: one(own, *args, out=Path(out) / folders[stratum], **kwargs))
        tables = {
            name: panel.stacked({stratum: own[name] for stratum, own in results.items() if name in own})
            for name in dict.fromkeys(name for own in results.values() for name in own)
        }
        _write_tables(out, tables)
        pages.write_index(Path(out), panel.column, folders)
        return tables

    return cast(StratifiedBacktest[Arguments], run)
