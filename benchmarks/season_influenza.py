"""`mem` against the R package's fits; intensity and onset on ILINet; and the words against CDC's on NSSP."""

import numpy as np
import polars as pl

import upswing
from harness import DATA, show
from upswing.data.calendar import SATURDAY, as_dates, numbered_week, numbered_week_end
from upswing.questions.season.lines import INTENSITIES, PEAK_LEVELS
from upswing.questions.season.mem import epidemics

LINES = ["moderate", "high", "very_high"]
FIRST_WEEK, LAST_WEEK, PANDEMIC = 40, 20, 2020


def reference_fits():
    """Each from a panel of its seasons and one further week."""
    inputs, differences = pl.read_csv(DATA / "seasons/mem-inputs.csv"), []
    for fit in pl.read_csv(DATA / "seasons/mem-thresholds.csv").iter_rows(named=True):
        spanned = pl.col("season").is_between(pl.lit(fit["first_season"]), pl.lit(fit["last_season"]))
        own = inputs.filter(spanned, series=fit["series"])
        years = (own["season"].str.head(4).cast(int) + (own["week"] < FIRST_WEEK)).to_numpy()
        days = numbered_week_end([*years, years.max()], [*own["week"], FIRST_WEEK], SATURDAY)
        table = pl.DataFrame({"area": "a", "date": as_dates(days), "value": [*own["value"], 1.0]})
        panel = upswing.read(table, measure="level", absent="unreported", keep_strays=True)
        ours = upswing.season(panel, "mem", season_weeks="40-20", peak_areas=0).select("onset_threshold", *LINES).row(0)
        differences.append(np.abs(np.divide(ours, [fit[name] for name in ("onset", "medium", *LINES[1:])]) - 1).max())
    return {"fits": len(differences), "within 1e-9": sum(np.less(differences, 1e-9))}


def hindsight(panel):
    """Each area's peak and MEM's first epidemic week, in the seasons from 2015/16 to 2024/25 with 5 before them."""
    years, weeks = numbered_week(panel.days)
    began, earlier = years - (weeks < FIRST_WEEK), np.zeros(len(panel.areas))
    for year in (year for year in range(2010, 2025) if year != PANDEMIC):
        within = (began == year) & ((weeks >= FIRST_WEEK) | (weeks <= LAST_WEEK))
        values, dates = panel.values[:, within], panel.dates[within]
        is_whole = ~np.isnan(values).any(axis=1) & (values.sum(axis=1) > 0)
        truth = {"peak": values.max(axis=1), "truth": dates[epidemics(values)[0]], "date": dates[-1].item()}
        yield pl.DataFrame({"area": panel.areas["area"], **truth}).filter(is_whole & (earlier >= 5))
        earlier += is_whole


def on_ilinet(panel, method, **options):
    rows = upswing.season(panel, method, start="2015-10-01", peak_areas=0, **options)
    first_called = pl.col("date").filter(pl.col("phase") == "in season").min().over("area", "season")
    rows = pl.concat(hindsight(panel)).join(rows.with_columns(called=first_called), ["area", "date"])
    gaps = np.log(rows.select("peak").to_numpy() / rows.select(LINES).to_numpy())
    near = ((pl.col("onset_date", "called") - pl.col("truth")).dt.total_days().abs() <= 7).fill_null(False).mean()
    return {
        "method": method,
        "options": ", ".join(options),
        "seasons": len(rows),
        "pinball": np.maximum(gaps * PEAK_LEVELS, gaps * np.subtract(PEAK_LEVELS, 1)).mean(),
        **{f"above {name}": share for name, share in zip(LINES, (gaps > 0).mean(axis=0), strict=True)},
        **dict(zip(("onset within a week", "as first called"), rows.select(near).row(0), strict=True)),
    }


def on_nssp():
    file, steps = DATA / "current/nssp-2026-01-07.parquet", {word: step for step, word in enumerate(INTENSITIES)}
    panels, states = (
        upswing.read(file, each="disease", where={"county": "All"}),
        pl.read_parquet(file).filter(county="All"),
    )
    for lines in (None, DATA / "seasons/cdc-prism-thresholds-2025-11-23.tsv"):
        rows = upswing.season(panels, start="2025-10-04", thresholds=lines, peak_areas=0)
        for (disease,), own in rows.group_by("disease", maintain_order=True):
            word = pl.col(f"{disease.lower().removesuffix('-19')}_threshold_classification").str.to_lowercase()
            theirs = word.replace_strict(steps | {"very low": 0}, default=None)
            cdc = states.select(name="geography", date="week_end", cdc=theirs).drop_nulls()
            both = own.join(cdc, ["name", "date"])
            gap = both["intensity"].replace_strict(steps, default=None) - both["cdc"]
            yield {
                "lines": "CDC's" if lines else "default",
                "disease": disease,
                "state-weeks": len(gap),
                "equal": (gap == 0).fill_null(False).mean(),
                "within a step": (gap.abs() <= 1).fill_null(False).mean(),
            }


if __name__ == "__main__":
    show("mem against the R package", [reference_fits()])
    ili, stated = (
        upswing.read(DATA / "current/ILINet-states.csv.gz"),
        {"season_weeks": "40-20", "exclude_years": "2020/21"},
    )
    show("ILINet", [on_ilinet(ili, "default"), on_ilinet(ili, "default", **stated), on_ilinet(ili, "mem", **stated)])
    show("NSSP, 2025-10-04 to 2026-01-03", list(on_nssp()))
