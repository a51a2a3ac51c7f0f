"""A backtest's folder, which keeps each finished date so that a run can resume.

backtest.json                              format version, kind, settings and seed, hash of the input
<table>/<name>/<first>_<last>.parquet      the rows of one method or model, for one date or a span of them
"""

import hashlib
import json
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from upswing.data.panel import Panel
from upswing.settings import Settings
from upswing.support.errors import UpswingError, warn
from upswing.support.files import PARTIAL_SUFFIX, replacing, write_text
from upswing.version import __version__

FORMAT_VERSION = 1
MANIFEST = "backtest.json"
Tables = dict[str, pl.DataFrame]


def input_hash(panel: Panel) -> str:
    """Of the panel's content, so that the same data in another file or layout hash the same."""
    digest = hashlib.sha256(json.dumps([panel.areas.rows(), panel.step, panel.given_cumulative]).encode())
    arrays = [panel.days, panel.first_rows, panel.cases, *([] if panel.deaths is None else [panel.deaths])]
    for table in panel.features:
        digest.update(json.dumps([table.level, table.labels, table.keys.tolist(), table.start_days]).encode())
        arrays += [table.known_from, table.values]
    for array in [*arrays, *(panel.marks[name] for name in sorted(panel.marks))]:
        digest.update(np.ascontiguousarray(np.where(np.isnan(array), np.nan, array), "<f8").data)
    return digest.hexdigest()


class Store:
    def __init__(self, folder: Path, kind: str, panel: Panel, settings: Settings, **more: Any) -> None:
        """Opens the folder of the same backtest, or starts one in a new or empty folder."""
        self.folder = folder
        stated = {name: value for name, value in asdict(settings).items() if name != "threads"} | more
        wanted = {
            "format_version": FORMAT_VERSION,
            "upswing_version": __version__,
            "kind": kind,
            "settings": json.loads(json.dumps(stated, default=float)),
            "input_hash": input_hash(panel),
        }
        if (folder / MANIFEST).is_file():
            self._check(wanted)
        elif folder.is_file() or any(path.suffix != PARTIAL_SUFFIX for path in folder.glob("*")):
            raise UpswingError(f"{folder} is not a backtest's folder, and is not empty. Choose a new one with --out.")
        else:
            write_text(folder / MANIFEST, json.dumps(wanted, indent=2) + "\n")

    def _check(self, wanted: dict[str, Any]) -> None:
        try:
            found = json.loads((self.folder / MANIFEST).read_text())
            version, kind, settings = int(found["format_version"]), found["kind"], dict(found["settings"])
        except (ValueError, KeyError, TypeError, OSError):
            raise UpswingError(f"{self.folder / MANIFEST} is damaged. Choose a new folder with --out.") from None
        if version > FORMAT_VERSION:
            raise UpswingError(
                f"{self.folder} has format {version}, from a later Upswing. Upgrade, or choose another --out."
            )
        differences = [
            f"--{name.replace('_', '-')} {settings.get(name)}, not {value}"
            for name, value in wanted["settings"].items()
            if settings.get(name) != value
        ]
        if kind != wanted["kind"]:
            differences = [f"`backtest {kind}`"]
        if found.get("input_hash") != wanted["input_hash"]:
            differences.append("other data")
        if differences:
            raise UpswingError(
                f"{self.folder} holds a backtest made with {' and '.join(differences)}. Resume it with the same data "
                "and settings, or choose a new folder with --out."
            )
        if found.get("upswing_version") != __version__:
            warn(
                f"{self.folder} was begun by Upswing {found.get('upswing_version')}. Its finished dates are kept as "
                "they are."
            )

    def _parts(self, table: str, name: str) -> list[Path]:
        return sorted((self.folder / table / name).glob("*.parquet"))

    def finished(self, table: str, name: str) -> set[np.datetime64]:
        """The dates that are stored. A part that cannot be read is left to be made again."""
        dates: set[np.datetime64] = set()
        for path in self._parts(table, name):
            try:
                dates.update(np.array(json.loads(pl.read_parquet_metadata(path)["dates"]), "datetime64[D]"))
            except (pl.exceptions.PolarsError, OSError, KeyError, ValueError):
                warn(f"{path} is damaged, and will be made again.")
                path.rename(path.with_suffix(".damaged"))
        return dates

    def write(self, name: str, dates: np.ndarray, tables: Tables) -> None:
        """The first table is written last, so that its presence vouches for the others."""
        for table, rows in reversed(tables.items()):
            with replacing(self.folder / table / name / f"{dates[0]}_{dates[-1]}.parquet") as partial:
                rows.write_parquet(
                    partial, compression="lz4", metadata={"dates": json.dumps(dates.astype(str).tolist())}
                )

    def read(self, table: str, name: str, dates: np.ndarray) -> pl.DataFrame | None:
        parts = [
            path
            for path in self._parts(table, name)
            if path.stem[:10] <= str(dates[-1]) and path.stem[11:] >= str(dates[0])
        ]
        if not parts:
            return None
        return pl.scan_parquet(parts, glob=False).filter(pl.col("date").is_in(pl.Series(dates).implode())).collect()
