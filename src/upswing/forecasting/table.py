"""`forecast`, and the look inside the autoregression."""

from collections.abc import Sequence
from typing import Unpack

import polars as pl

from upswing.data.panel import UNASSIGNED, DateLike, Panel, require_panel
from upswing.data.strata import for_each
from upswing.forecasting import formats
from upswing.forecasting.autoregression.model import Autoregression
from upswing.forecasting.registry import find_model
from upswing.forecasting.request import COUNTY_LEVELS, Tiers, make_request
from upswing.inputs.matching import Matcher
from upswing.quality.status import target_status
from upswing.settings import Options, Settings
from upswing.support.errors import UpswingError


@for_each
def forecast(
    panel: Panel,
    target: str | None = None,
    *,
    model: str = "forest",
    per: str = "week",
    horizon: int | None = None,
    quantiles: Sequence[float] | None = None,
    as_of: DateLike | None = None,
    format: str = "tidy",
    target_name: str | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    **options: Unpack[Options],
) -> pl.DataFrame:
    """Quantiles of new `target` ("cases" or "deaths") per day or week, for every area.

    By default: cases (deaths for the autoregression), four weeks, and the hubs' 23 levels. `target_name` names the
    target in a hub format. `tiers` and `loss` are the autoregression's.
    """
    if format not in formats.FORMATS:
        raise UpswingError(f"--format is {format!r}. Choose from {', '.join(formats.FORMATS)}.")
    if target_name and format == "tidy":
        raise UpswingError("--target-name is for the hub formats. Add --format hubverse or --format covidhub.")
    settings, predict, panel = Settings(**options), find_model(model), require_panel(panel).as_of(as_of)
    if format != "tidy":
        panel = formats.cut_for_hubs(panel, per)
    if format == "covidhub" and quantiles is None and (panel.areas["place"].str.len_chars() == 5).any():
        quantiles = COUNTY_LEVELS
    request = make_request(panel, [model], target, per, horizon, quantiles, tiers, loss)
    rows = formats.tidy(panel, request, predict(panel, request, settings))
    if format == "tidy":
        status = panel.areas.select("area").hstack(target_status(panel, request.target, settings))
        return rows.join(status, on="area", maintain_order="left")
    rows = rows.join(panel.areas.filter(kind=UNASSIGNED), on="area", how="anti", maintain_order="left")
    return (formats.hubverse if format == "hubverse" else formats.covidhub)(rows, target_name)


def inspect_autoregression(
    panel: Panel,
    area: str | None = None,
    *,
    target: str | None = None,
    as_of: DateLike | None = None,
    tiers: Tiers | None = None,
    loss: str = "mse",
    **options: Unpack[Options],
) -> pl.DataFrame:
    """What the autoregression chose for each tier; or, for one `area`, the coefficients of its models."""
    panel = require_panel(panel).as_of(as_of)
    row = None if area is None else Matcher(panel.areas).require_area(area)
    request = make_request(panel, ["autoregression"], target, "week", 1, None, tiers, loss)
    fitted = Autoregression(panel, request, Settings(**options))
    return fitted.choices() if row is None else fitted.coefficients(row)
