from typing import TYPE_CHECKING, Annotated

import upswing
from upswing.cli.options import Aim, Counts, Input, Out, Tuning, grouped, option
from upswing.cli.output import check_out, write
from upswing.support.errors import UpswingError

if TYPE_CHECKING:
    import polars as pl


def _largest_areas(rows: "pl.DataFrame", areas: "pl.DataFrame") -> "pl.DataFrame":
    """A line for each area and period, with a few levels side by side."""
    import polars as pl

    levels = rows["quantile"].unique().sort().to_list()
    shown = sorted({min(levels, key=lambda level: abs(level - wanted)) for wanted in (0.025, 0.5, 0.975)})
    wide = rows.filter(pl.col("quantile").is_in(shown)).pivot(
        "quantile", index=["area", "target_date", "flags"], values="value"
    )
    wide = wide.sort(pl.col(str(shown[len(shown) // 2])).max().over("area"), descending=True, maintain_order=True)
    named = wide.join(areas.select("area", "name"), on="area", maintain_order="left")
    return named.select("area", "name", "target_date", *map(str, shown), "flags")


@grouped
def forecast(
    sources: Counts,
    reading: Input,
    tuning: Tuning,
    aim: Aim,
    model: Annotated[str, option("forest, autoregression, baseline or zero.", "NAME")] = "forest",
    format: Annotated[str, option("tidy, hubverse or covidhub.", "NAME")] = "tidy",
    target_name: Annotated[
        str | None, option('The target\'s name in a hub format, such as "wk inc flu hosp".', "TEXT")
    ] = None,
    choices: Annotated[
        bool,
        option("Give the tiers, settings and weights that were chosen instead.", None, "Autoregression", "--choices"),
    ] = False,
    coefficients: Annotated[
        str | None, option("Give this area's coefficients instead.", "AREA", "Autoregression")
    ] = None,
    out: Out = None,
) -> None:
    """Quantile forecasts of new cases or deaths for every area.

    Example: upswing forecast counts.csv --target deaths --per day --horizon 14
    """
    check_out(out, *sources)
    arguments, inspecting = aim.arguments, choices or coefficients is not None
    if model != "autoregression" and (inspecting or aim.tiers or aim.loss != Aim.loss):
        raise UpswingError(
            "--choices, --coefficients, --tiers and --loss are the autoregression's. Add --model autoregression."
        )
    panel = reading.read(sources)
    if inspecting:
        own = {name: arguments[name] for name in ("target", "tiers", "loss")}
        write(upswing.inspect_autoregression(panel, coefficients, **own, **tuning.options), out)
        return
    rows = upswing.forecast(panel, model=model, format=format, target_name=target_name, **arguments, **tuning.options)
    write(rows, out, _largest_areas(rows, panel.areas) if format == "tidy" and out is None else None)
