"""Three cases that percentiles of all weeks, or alarms alone, get wrong."""

import polars as pl

import upswing
from harness import DATA, show

dengue = {"line_list": True, "date_column": "onset_week", "version_column": "report_week"}
colorado = {"each": "disease", "where": {"jurisdiction": "CO"}}
flu = upswing.read(DATA / "other/germany-influenza.tsv", where={"Altersgruppe": "00+"})
cases = {
    "Dengue, Puerto Rico": (upswing.read(DATA / "line-lists/puerto-rico-dengue.csv.gz", **dengue), "2010-08-02"),
    "RSV, Colorado": (upswing.read(DATA / "current/nhsn-2026-07-22.csv.gz", **colorado)["RSV"], "2026-01-07"),
    "Influenza, Germany": (flu, "2025-11-30"),
}
columns = ("date", "value", "usual_upper", "excess", "excess_since", "phase", "intensity", "peak_date")
largest = (upswing.season(panel, as_of=date).top_k(1, by="value").select(columns) for panel, date in cases.values())
show("The whole area", pl.concat(largest).insert_column(0, pl.Series("case", list(cases))), 0)
