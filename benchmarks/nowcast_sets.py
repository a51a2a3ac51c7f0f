"""The archives that the nowcast's benchmarks share: real ones, and simulations whose delays change midway."""

import datetime as dt
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy.stats import gamma

import upswing
from harness import DATA
from upswing.backtest.scores.quantiles import UNIT, observed, unit_scores
from upswing.questions.nowcast.request import LEVELS, make_request
from upswing.questions.nowcast.table import reported_values

RANKS = 40  # The quantiles cut the outcomes into this many classes of equal probability.
FINE_LEVELS = (np.arange(1, RANKS) / RANKS).tolist()

SIZES = np.geomspace(1, 300, 20)  # of the simulated areas, in cases a date
# The mean delay in days, and the spread of the log of a release's effort: before the change, and after it.
CHANGES = {
    "stay": ((5, 0.15), (5, 0.15)),
    "shorten": ((7, 0.15), (4, 0.15)),
    "lengthen": ((4, 0.15), (7, 0.15)),
    "steady": ((5, 0.4), (5, 0.05)),
}


class Trial(NamedTuple):
    source: str  # Trials with the same source are left out of the tuning together.
    runs: list  # of a panel and the dates to nowcast it on
    back: int
    per: str | None = None
    truth: pl.DataFrame | None = None  # by default the panel's last release


def line_list(name, date, report):
    return upswing.read(DATA / f"line-lists/{name}.csv.gz", line_list=True, date_column=date, version_column=report)


def archive(name, **options):
    return upswing.read(DATA / f"versions/{name}.parquet", **options)


def england_as_one():
    rows = pl.read_parquet(DATA / "versions/england-districts.parquet").sort("as_of")
    added = rows.with_columns(pl.col("cases") - pl.col("cases").shift(fill_value=0).over("area_code", "date"))
    sums = added.group_by("date", "as_of").agg(pl.col("cases").sum()).sort("as_of")
    return upswing.read(sums.with_columns(pl.col("cases").cum_sum().over("date")), counts="new")


def simulated(change, seed, n_dates=240, every="1d"):
    """Waves, with releases whose effort varies in all areas together and in each. The delays change at the middle.

    On weeks and months, a delay of 5 stands for 1.25 of them.
    """
    generator, time, daily = np.random.default_rng(seed), np.arange(n_dates), every == "1d"
    first = dt.date(2001, 1, 7 if every == "1w" else 1)
    dates = pl.date_range(first, dt.date(2030, 1, 1), every, eager=True)[:n_dates]
    dates = dates.dt.month_end() if every == "1mo" else dates
    cycle = {"1d": 100, "1w": 40, "1mo": 12}[every]
    phase = generator.uniform(0, 2 * np.pi) + generator.normal(0, 0.4, (len(SIZES), 1))
    expected = SIZES[:, np.newaxis] * np.exp(1.2 * np.sin(2 * np.pi * time / cycle + phase))
    final = generator.poisson(expected * generator.gamma(50, 1 / 50, expected.shape))
    pace = generator.lognormal(0, 0.2, (len(SIZES), 1)) / (1 if daily else 4)
    out, releases = final.copy(), []
    for today in time:
        delay, spread = CHANGES[change][int(today >= n_dates // 2)]
        log_waits = np.diff(gamma.logsf(np.arange(today + 2), 2, scale=pace * delay / 2).clip(-500))
        effort = generator.lognormal(0, spread) * generator.lognormal(0, spread, pace.shape)
        effort *= 0.4 if daily and today % 7 > 4 else 1
        sent = generator.binomial(out[:, : today + 1], -np.expm1(effort * log_waits[:, ::-1]))
        out[:, : today + 1] -= sent
        area, date = np.nonzero((sent > 0) | (time[: today + 1] == today))
        columns = {"area": [f"area {each}" for each in area], "date": dates.gather(date)}
        releases.append(pl.DataFrame(columns | {"as_of": dates[int(today)], "cases": (final - out)[area, date]}))
    return upswing.read(pl.concat(releases), counts="new")


def _run(panel, first, last, every):
    days = panel.versions.releases.astype("datetime64[D]")
    return panel, days[(days >= np.datetime64(first)) & (days <= np.datetime64(last))][::every].tolist()


def _steps(panel, first, last, every):
    return panel, panel.dates[first:last:every].tolist()


def _around_dump(england, every):
    """England added 81,564 older cases on 2020-07-02, which no nowcast could foresee. Each side is scored by itself."""
    before = england.as_of("2020-07-01")
    return [_run(before, "2020-05-12", "2020-06-18", every), _run(england, "2020-07-03", "2020-08-18", every)]


def tuning_trials(thinning=1):
    """Everything that the settings saw. `thinning` takes fewer dates, and should be no multiple of 7."""
    germany = archive("germany-hospitalisations", where={"age_group": "00+"})
    hub = pl.read_parquet(DATA / "reference/german-nowcast-targets.parquet").filter(level="states")
    hub = hub.select("horizon", "truth", area="location", as_of=pl.col("forecast_date").str.to_date())
    england, flu = archive("england-districts"), archive("flu-admissions")
    dengue = line_list("puerto-rico-dengue", "onset_week", "report_week")
    mpox = line_list("nyc-mpox", "dx_date", "dx_report_date")

    def german(first, last, truth=None):
        return Trial("Germany", [_run(germany, first, last, 2 * thinning)], 29, "week", truth)

    trials = {
        "German states, first half": german("2021-11-22", "2022-02-08", hub),
        "German states, second half": german("2022-02-09", "2022-04-29", hub),
        "German states, before the hub": german("2021-06-15", "2021-11-21"),
        "England's districts": Trial("England", _around_dump(england, 2 * thinning), 7),
        "England as one area": Trial("England", _around_dump(england_as_one(), thinning), 7),
        "Dengue, Puerto Rico": Trial("dengue", [_run(dengue, "1990-06-01", "2010-06-30", 3 * thinning)], 4),
        "Mpox, New York City": Trial("mpox", [_run(mpox, "2022-07-25", "2022-09-30", thinning)], 7),
        "US flu admissions, to 2025-06-30": Trial("flu", [_run(flu, "2023-11-01", "2025-06-30", thinning)], 4),
    }
    for number, change in enumerate(CHANGES):
        # From the day of the change. Each seed has its own waves.
        seeds = range(100 + number, 124, len(CHANGES) * min(thinning, 2))
        runs = [_steps(simulated(change, seed), 120 + seed % 7, 215, 9 * thinning) for seed in seeds]
        trials[f"Simulated delays {change}"] = Trial("simulations", runs, 7)
    return trials


def further_trials():
    """Later releases, the US as a whole, and simulations of other kinds."""
    flu, nssp = archive("flu-admissions"), archive("nssp-areas", cases_column="percent_visits_influenza")
    nation = archive("flu-admissions", where={"location": "US"})
    return {
        "US flu admissions, later": Trial("flu", [_run(flu, "2025-07-01", "2026-05-01", 1)], 4),
        "US flu admissions as one area": Trial("flu", [_run(nation, "2023-11-01", "2026-05-01", 1)], 4),
        "US emergency visits for flu, %": Trial("NSSP", [_run(nssp, "2025-12-15", "2026-06-20", 1)], 4),
        "Simulated, 4 to 18 releases": Trial(
            "simulations", [_steps(simulated("stay", s), 3, 18, 2) for s in (1, 2)], 3
        ),
        "Simulated weeks": Trial("simulations", [_steps(simulated("stay", 3, 120, "1w"), 8, 112, 3)], 4),
        "Simulated months": Trial("simulations", [_steps(simulated("stay", 4, 72, "1mo"), 6, 64, 2)], 3),
    }


def scores(trial, panel, rows):
    """A row for each nowcast at FINE_LEVELS. Totals are not scored beside places.

    An outcome that equals some quantiles could have any of several ranks. `inside_50` and `inside_95` share it evenly
    among them, as a rank histogram does. `coverage_50` and `coverage_95` count an interval's ends as inside.
    """
    if trial.truth is None:
        final, gap = reported_values(panel, make_request(panel, "cases", trial.per, None, None, None))
        unscored = gap | (~panel.is_place & panel.is_place.any())[:, np.newaxis]
        rows = observed(rows, panel, np.where(unscored, np.nan, final))
    else:
        rows = rows.join(trial.truth, on=["area", "as_of", "horizon"])
    value, truth = pl.col("value").round(6), pl.col("truth").round(6)
    ranks = rows.group_by(UNIT).agg(lowest=(value < truth).sum().cast(int), beyond=(value <= truth).sum().cast(int) + 1)
    lowest, beyond = pl.col("lowest"), pl.col("beyond")
    shares = {
        f"inside_{width}": (beyond.clip(tail, RANKS - tail) - lowest.clip(tail, RANKS - tail)) / (beyond - lowest)
        for width, tail in ((50, RANKS // 4), (95, RANKS // 40))
    }
    return unit_scores(rows.filter(pl.col("quantile").is_in(LEVELS))).join(ranks.select(*UNIT, **shares), on=UNIT)


def in_real_time(trial, panel, dates):
    """Each nowcast sees only the releases up to its date."""
    return [upswing.nowcast(panel, as_of=day, per=trial.per, back=trial.back, quantiles=FINE_LEVELS) for day in dates]


def means(trial, nowcasts=in_real_time):
    units = pl.concat(scores(trial, panel, pl.concat(nowcasts(trial, panel, dates))) for panel, dates in trial.runs)
    return units.select("wis", "inside_50", "inside_95", "coverage_50", "coverage_95").mean().row(0, named=True)
