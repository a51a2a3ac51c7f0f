"""The real curves that the network is trained on. None goes past LAST_TRAINING_DATE."""

import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

import upswing
from upswing.questions.forecast.network.curves import Curves, curves_of
from upswing.questions.forecast.network.seen import LAST_TRAINING_DATE, run_hashes

DATA = Path(os.environ.get("UPSWING_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"))
# Each group is left out in turn, to judge the network on countries that it has not seen.
FOLDS = (
    ("Brazil", "Haiti", "Taiwan", "Italy", "Laos"),
    ("Vietnam", "England and Wales", "Nigeria", "Hungary", "Sierra Leone"),
    ("Peru", "Puerto Rico, Peru", "Colombia", "Australia", "New Zealand"),
    ("Indonesia", "Germany", "United States"),
)
US = "United States"
HASHED_AREAS = 120


class Source(NamedTuple):
    name: str
    country: str
    curves: Curves
    weight: float  # how often it is drawn
    hashes: np.ndarray  # by which a backtest knows these data


def fold_of(country: str) -> int:
    return next(number for number, countries in enumerate(FOLDS) if country in countries)


def _read(path: str, *more: str, **options) -> upswing.Panel:
    return upswing.read(DATA / path, *(DATA / own for own in more), **options)


def _source(name: str, country: str, panel: upswing.Panel, weight: float = 1, target: str = "cases") -> Source:
    panel = panel.until(panel.index_of(min(panel.last_date, LAST_TRAINING_DATE)))
    curves = curves_of(panel, target, 0, years=100)[0]
    kept = curves.is_place & (np.nansum(curves.values, axis=1) > 0)
    places = replace(curves, values=curves.values[kept], parents=curves.parents[kept], is_place=curves.is_place[kept])
    by_size = np.argsort(np.nansum(panel.values, axis=1))
    return Source(name, country, places, weight, run_hashes(panel, by_size[:: -(len(by_size) // HASHED_AREAS + 1)]))


def _by_parent(source: Source, name: str, weight: float) -> Source:
    parents = np.unique(source.curves.parents)
    sums = np.array([np.nansum(source.curves.values[source.curves.parents == own], axis=0) for own in parents])
    curves = replace(source.curves, values=sums, parents=parents * 0, is_place=parents >= 0)
    return source._replace(name=name, curves=curves, weight=weight)


def real_sources() -> Iterator[Source]:
    for file, country in pl.read_csv(DATA / "world/sources.csv").select("file", "country").rows():
        yield _source(file.removesuffix(".parquet"), country, _read(f"world/{file}"))
    counties = _read("counts/jhu-us-counties.csv.gz")
    cases, deaths = (_source(f"COVID-19 {each} by county", US, counties, 1.5, each) for each in ("cases", "deaths"))
    yield from (cases, deaths._replace(weight=0.3))
    yield from (_by_parent(cases, "COVID-19 cases by state", 1), _by_parent(deaths, "COVID-19 deaths by state", 0.5))
    yield _source("flu admissions", US, _read("other/flu-hospital-admissions.csv"), 1.2)
    yield _source("ILINet", US, _read("current/ILINet-states.csv.gz"), 1)
    yield _source(
        "ILINet's patients",
        US,
        _read("current/ILINet-states.csv.gz", value_column="ILITOTAL", denominator_column="none"),
        0.5,
    )
    yield _source("Metrocast", US, _read("versions/metrocast.parquet"), 0.5)
    for disease, panel in _read("current/nhsn-2026-07-22.csv.gz", each="disease").items():
        yield _source(f"NHSN {disease}", US, panel, 0.5)
    for disease, panel in _read("current/nssp-2026-01-07.parquet", each="disease").items():
        yield _source(f"NSSP {disease}", US, panel, 0.3)
    yield _source("measles", US, _read("other/us-measles.csv"), 0.1)
    yield _source("COVID-19 in Italy", "Italy", _read("other/italy-provinces.csv.gz"), 1.5)
    yield _source("COVID-19 in England", "England and Wales", _read("versions/england-districts.parquet"), 0.4)
    yield _source(
        "COVID-19 in Germany",
        "Germany",
        _read("versions/germany-hospitalisations.parquet", where={"age_group": "00+"}),
        0.3,
    )
    yield _source("flu in Germany", "Germany", _read("other/germany-influenza.tsv", where={"Altersgruppe": "00+"}))
    yield _source("Salmonella Newport", "Germany", _read("alarms/salmNewport.csv.gz"), 0.3)
    yield _source("chickenpox", "Hungary", _read("other/hungary-chickenpox.csv"))
    ebola = _read("line-lists/sierra-leone-ebola.csv.gz", line_list=True, date_column="date_of_onset")
    yield _source("Ebola", "Sierra Leone", ebola, 0.4)
    dengue = _read("line-lists/puerto-rico-dengue.csv.gz", line_list=True, date_column="onset_week")
    yield _source("dengue in Puerto Rico", "Puerto Rico, Peru", dengue, 0.3)
    yield _source("wastewater", "New Zealand", _read("wastewater/nz-samples.csv.gz", value_column="sars_gcl"), 0.3)
    yield _source(
        "COVID-19 in New Zealand", "New Zealand", _read("wastewater/nz-cases.csv.gz", value_column="case_7d_avg"), 0.4
    )
