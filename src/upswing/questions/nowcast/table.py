"""`nowcast`: quantiles of what each of the last dates will come to."""

from collections.abc import Sequence
from typing import Unpack

import numpy as np
import polars as pl

from upswing.data.dates import DateLike
from upswing.data.gathering import for_period
from upswing.data.panel import COUNT, SHARE, Panel, require_panel
from upswing.data.periods import measure_of, period_values
from upswing.data.quality.triangle import Triangle, series_values
from upswing.data.strata import for_each
from upswing.questions.nowcast.completion import FEW_RELEASES
from upswing.questions.nowcast.correction import Correction
from upswing.questions.nowcast.errors import Uncertainty
from upswing.questions.nowcast.history import History, learn
from upswing.questions.nowcast.request import BACK, NowcastRequest, make_request
from upswing.questions.nowcast.stated import stated
from upswing.settings import Options, Settings
from upswing.support.arrays import trailing_sum
from upswing.support.errors import UpswingError, plural, warn

GAP = "gap"
_ROUND_UP_FROM = 0.6  # A count's median lies a little below its mean.
_WAYS_OUT = "or give the mean delay with --delay DAYS, or the number of incomplete dates with --incomplete N."


def reported_values(panel: Panel, request: NowcastRequest) -> tuple[np.ndarray, np.ndarray]:
    """[areas, dates] of the period that ends on each date, and whether a part is unreported. A count sums the rest."""
    values = series_values(panel, request.target)
    present = trailing_sum(~np.isnan(values), request.n_dates)
    if measure_of(panel, request.target) != COUNT:
        return period_values(panel, request.target, request.per), present < request.n_dates
    sums = trailing_sum(np.nan_to_num(values), request.n_dates)
    return np.where(present > 0, sums, np.nan), present < request.n_dates


def _quantiles(panel: Panel, request: NowcastRequest, history: History, reported: np.ndarray) -> np.ndarray:
    """[areas, runs from the newest, levels], on the scale of `reported`."""
    uncertainty = Uncertainty.of(history, request.n_dates, reported.shape[1])
    values = history.scale * np.stack([uncertainty.quantile(level) for level in request.levels], axis=2)
    if measure_of(panel, request.target) == COUNT:
        whole = (np.nan_to_num(reported) % 1 == 0).all()
        values = np.floor(values + 1 - _ROUND_UP_FROM) if whole else values
    elif history.denominators:
        per = uncertainty.sums.per[..., np.newaxis]
        values = values * panel.whole / np.maximum(per, 1e-3)
    else:
        values = values / request.n_dates
    most = panel.whole if panel.measure == SHARE and request.target == "cases" else np.inf
    return values.clip(np.fmin(reported, 0)[..., np.newaxis], np.fmax(reported, most)[..., np.newaxis])


def tidy(panel: Panel, request: NowcastRequest, history: History | None) -> pl.DataFrame:
    """Without a history, every quantile is the value as reported."""
    n_runs = min(request.back, len(panel.dates) - request.n_dates + 1)
    reported, gap = (each[:, ::-1][:, :n_runs] for each in reported_values(panel, request))
    if history is None:
        values = np.repeat(np.nan_to_num(reported)[..., np.newaxis], len(request.levels), axis=2)
    else:
        values = _quantiles(panel, request, history, reported)
    always = [FEW_RELEASES] if history and history.has_few_releases else []
    del history  # It can be as large as the table that is made next.
    # An area that has been silent throughout has no level to go by.
    recent = series_values(panel, request.target)[:, -n_runs - BACK[panel.period] :]
    heard = np.flatnonzero(np.isfinite(recent).any(axis=1))
    area, age = np.repeat(heard, n_runs), np.tile(np.arange(n_runs)[::-1], len(heard))
    flags = pl.Series(["; ".join(always), "; ".join([*always, GAP])])
    runs = pl.DataFrame({"area": panel.areas["area"].gather(area)}).with_columns(
        as_of=pl.lit(panel.known_on),
        target_date=pl.Series(panel.dates[-1 - age]),
        horizon=pl.Series(-age, dtype=pl.Int64),
        reported=pl.Series(reported[area, age], nan_to_null=True),
        flags=flags.gather(gap[area, age].astype(np.uint8)),
    )
    return runs[np.arange(len(runs), dtype=np.uint32).repeat(len(request.levels))].select(
        pl.exclude("flags"),
        pl.Series("quantile", np.tile(request.levels, len(runs))),
        pl.Series("value", values[area, age].reshape(-1)),
        "flags",
    )


def _learnt(panel: Panel, request: NowcastRequest) -> History:
    if panel.versions is None:
        raise UpswingError(
            f"{panel.source or 'The input'} does not say when each value became known, so its delays cannot be learnt. "
            f"Name the column of report or release dates with --version-column, {_WAYS_OUT}"
        )
    triangle = Triangle(panel, panel.versions, request.target)
    if len(triangle.release_at) < 2:
        raise UpswingError(
            f"By {panel.known_on} there was only one {panel.period}'s release, which cannot "
            f"show how values grow. Add more releases, {_WAYS_OUT}"
        )
    history = learn(triangle, request.max_delay, ages=request.back + request.n_dates)
    if history.has_few_releases:
        warn(
            f"The delays were learnt from {plural(history.releases or 0, 'release')}, which is too few. The intervals "
            "are wide, and longer delays than have been seen can only be guessed."
        )
    for back in [back for back, areas in history.dumps.items() if len(areas) == len(panel.areas)][:3]:
        day = np.datetime64(int(panel.versions.releases[triangle.release_at[back]]), "D")
        warn(f"The release of {day} changed many old dates at once. It is taken for a one-off, and not learnt from.")
    return history


@for_each
def nowcast(
    panel: Panel,
    target: str = "cases",
    *,
    per: str | None = None,
    back: int | None = None,
    max_delay: int | None = None,
    quantiles: Sequence[float] | None = None,
    as_of: DateLike | None = None,
    delay: float | None = None,
    incomplete: int | None = None,
    **options: Unpack[Options],
) -> pl.DataFrame:
    """Quantiles of what each of the last `back` dates (by default four weeks, or three months) will come to.

    On daily data, `per="week"` gives the 7 days that end on each date. Reports later than `max_delay` days are not
    waited for. Data without versions need the mean `delay` in days, or the number of `incomplete` dates.
    """
    Settings(**options)
    correction = Correction(delay=delay, incomplete=incomplete)
    panel = for_period(require_panel(panel).as_of(as_of), per)
    request = make_request(panel, target, per, back, max_delay, quantiles)
    if not correction.is_stated:
        return tidy(panel, request, _learnt(panel, request))
    if max_delay is not None:
        raise UpswingError("--max-delay is for delays that are learnt. Leave it out, or --delay and --incomplete.")
    return tidy(panel, request, stated(panel, target, correction, request.back + request.n_dates))
