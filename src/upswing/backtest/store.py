"""A backtest's folder, which keeps each finished date so that a run can resume.

backtest.json                              format version, kind, settings and seed, hash of the input
<table>/<name>/<first>_<last>.parquet      the rows of one method or model, for one date or a span of them

A part's metadata has its dates, and the revision of the method that made them.
"""

import json
import logging
import os
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from upswing.backtest.fingerprint import input_hash
from upswing.backtest.migration import former_areas
from upswing.backtest.revisions import FIRST_REVISION, method_of, revision
from upswing.data.panel import Panel
from upswing.settings import Settings
from upswing.support.errors import UpswingError, warn
from upswing.support.files import PARTIAL_SUFFIX, replacing, write_text
from upswing.version import __version__

FORMAT_VERSION = 1
MANIFEST = "backtest.json"
_SHORT_HASH = 12  # characters
Folder = str | os.PathLike[str]
Tables = dict[str, pl.DataFrame]


def _as_stored(settings: Settings, more: Mapping[str, Any]) -> dict[str, Any]:
    stated = {name: value for name, value in asdict(settings).items() if name != "threads"} | dict(more)
    return json.loads(json.dumps(stated, default=_as_json))


def _as_json(value: Any) -> str | float:
    return input_hash(value)[:_SHORT_HASH] if isinstance(value, Panel) else float(value)


def _with_present_hashes(stored: dict[str, Any], more: Mapping[str, Any], release: object) -> dict[str, Any]:
    """The series that a model learns from are settings, and an earlier release may have hashed them otherwise."""
    then, series = stored.get("learn_from") or (), more.get("learn_from") or ()
    if len(then) != len(series):
        return stored
    pairs = zip(series, then, strict=True)
    return stored | {"learn_from": [_as_json(own) if former_areas(own, old, release) else old for own, old in pairs]}


def _differences(found: dict[str, Any], wanted: dict[str, Any]) -> list[str]:
    """A setting that one side lacks has its default there. Without a default it is off, or empty."""
    differences, defaults = [], asdict(Settings())
    for name in wanted | found:
        then, now = found.get(name, defaults.get(name)), wanted.get(name, defaults.get(name))
        both_unset = not then and not now and None in (then, now)
        if then != now and not both_unset:
            flag = f"--{name.replace('_', '-')}"
            differences.append(f"no {flag}" if then is None else f"{flag} {then}, not {'none' if now is None else now}")
    return differences


class Store:
    def __init__(self, folder: Path, kind: str, panel: Panel, settings: Settings, /, **more: Any) -> None:
        """Opens the folder of the same backtest, or starts one. `more` are the settings of this kind of backtest."""
        self.folder, self.kind = folder, kind
        self._told_of: set[str] = set()
        self._present_codes: dict[str, str] = {}
        wanted = {
            "format_version": FORMAT_VERSION,
            "upswing_version": __version__,
            "kind": kind,
            "settings": _as_stored(settings, more),
            "input_hash": input_hash(panel),
        }
        if (folder / MANIFEST).is_file():
            self._check(panel, wanted, more)
        elif folder.is_file() or any(path.suffix != PARTIAL_SUFFIX for path in folder.glob("*")):
            raise UpswingError(f"{folder} is not a backtest's folder, and is not empty. Choose a new one with --out.")
        else:
            write_text(folder / MANIFEST, json.dumps(wanted, indent=2) + "\n")

    def _check(self, panel: Panel, wanted: dict[str, Any], more: Mapping[str, Any]) -> None:
        try:
            found = json.loads((self.folder / MANIFEST).read_text())
            version, kind, settings = int(found["format_version"]), found["kind"], dict(found["settings"])
        except (ValueError, KeyError, TypeError, OSError):
            raise UpswingError(f"{self.folder / MANIFEST} is damaged. Choose a new folder with --out.") from None
        if version > FORMAT_VERSION:
            raise UpswingError(
                f"{self.folder} has format {version}, from a later Upswing. Upgrade, or choose another --out."
            )
        begun_by = found.get("upswing_version")
        differences = _differences(_with_present_hashes(settings, more, begun_by), wanted["settings"])
        if kind != self.kind:
            differences = [f"`backtest {kind}`"]
        if not self._has_same_data(panel, found, wanted):
            reading = "" if begun_by == __version__ else f", or with the same files as Upswing {begun_by} read them"
            differences.append(f"other data or holidays{reading}")
        if differences:
            raise UpswingError(
                f"{self.folder} holds a backtest made with {' and '.join(differences)}. Resume it with the same data "
                "and settings, or choose a new folder with --out."
            )
        if begun_by != __version__:
            logging.getLogger("upswing").info("%s was begun by Upswing %s. Its dates are kept.", self.folder, begun_by)

    def _has_same_data(self, panel: Panel, found: dict[str, Any], wanted: dict[str, Any]) -> bool:
        if found.get("input_hash") == wanted["input_hash"]:
            return True
        release = found.get("upswing_version")
        if (former := former_areas(panel, found.get("input_hash"), release)) is None:
            return False
        pairs = list(zip(former, panel.areas.to_dicts(), strict=True))
        self._present_codes = {old["area"]: new["area"] for old, new in pairs if old["area"] != new["area"]}
        if any(old | {"name": new["name"]} != new for old, new in pairs):
            warn(
                f"Upswing now knows more of the areas in {self.folder}, such as their populations or coordinates. Its "
                f"results are kept, and further dates can differ a little from what {release} would give."
            )
        return True

    def _parts(self, table: str, name: str) -> list[Path]:
        return sorted((self.folder / table / name).glob("*.parquet"))

    def finished(self, table: str, name: str) -> set[np.datetime64]:
        """The dates that are stored. A part that cannot be read is left to be made again."""
        dates: set[np.datetime64] = set()
        of_other_revisions: set[np.datetime64] = set()
        for path in self._parts(table, name):
            try:
                metadata = pl.read_parquet_metadata(path)
                own = np.array(json.loads(metadata["dates"]), "datetime64[D]")
                if int(metadata.get("revision", FIRST_REVISION)) != revision(self.kind, name):
                    of_other_revisions.update(own)
                dates.update(own)
            except (pl.exceptions.PolarsError, OSError, KeyError, ValueError):
                warn(f"{path} is damaged, and will be made again.")
                path.rename(path.with_suffix(".damaged"))
        if of_other_revisions:
            self._tell_of_change(method_of(self.kind, name), of_other_revisions)
        return dates

    def _tell_of_change(self, method: str, dates: set[np.datetime64]) -> None:
        if method not in self._told_of:
            self._told_of.add(method)
            span = f"for {min(dates)}" if len(dates) == 1 else f"from {min(dates)} to {max(dates)}"
            warn(
                f"`{method}` has changed since another release made its results {span} in {self.folder}. They are "
                f"kept, and further dates come from Upswing {__version__}, so the scores can mix the two. To score "
                "only this release, choose a new folder with --out."
            )

    def write(self, name: str, dates: np.ndarray, tables: Tables) -> None:
        """The first table is written last, so that its presence vouches for the others."""
        metadata = {"dates": json.dumps(dates.astype(str).tolist()), "revision": str(revision(self.kind, name))}
        for table, rows in reversed(tables.items()):
            with replacing(self.folder / table / name / f"{dates[0]}_{dates[-1]}.parquet") as partial:
                rows.write_parquet(partial, compression="lz4", metadata=metadata)

    def read(self, table: str, name: str, dates: np.ndarray) -> pl.DataFrame | None:
        parts = [
            path
            for path in self._parts(table, name)
            if path.stem[:10] <= str(dates[-1]) and path.stem[11:] >= str(dates[0])
        ]
        if not parts:
            return None
        rows = pl.scan_parquet(parts, glob=False).filter(pl.col("date").is_in(pl.Series(dates).implode())).collect()
        rows = rows.select("date", pl.exclude("date"))  # Earlier releases put it last in some tables.
        if self._present_codes and "area" in rows.columns:
            return rows.with_columns(pl.col("area").replace(self._present_codes))
        return rows
