"""The five words for a chance of growth."""

import polars as pl

NOT_CHANGING = "not changing"
NO_DIRECTION = "no clear direction"  # what people are told in its place
# CDC's cut-offs: each word is for the chances above its number.
TRENDS = {"growing": 0.90, "likely growing": 0.75, NOT_CHANGING: 0.25, "likely declining": 0.10, "declining": -1.0}


def trend_word(p_growing: pl.Expr) -> pl.Expr:
    return pl.coalesce(pl.when(p_growing > cut).then(pl.lit(name)) for name, cut in TRENDS.items())
