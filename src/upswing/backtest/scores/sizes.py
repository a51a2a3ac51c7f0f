"""Fifths of the areas by size, for the tables that show where a method does well."""

import numpy as np
import polars as pl

from upswing.data.panel import Panel

SIZE_NAMES = ("smallest fifth", "second fifth", "middle fifth", "fourth fifth", "largest fifth")


def size_fifths(panel: Panel) -> np.ndarray:
    """0 to 4 for each place: by population where most have one, else by all cases. -1 for the others."""
    size = panel.areas["population"].to_numpy()
    if np.isnan(size[panel.is_place]).sum() > panel.is_place.sum() / 2:
        size = np.nan_to_num(panel.cases).max(axis=1)
    sized = np.flatnonzero(panel.is_place & ~np.isnan(size))
    fifths = np.full(len(size), -1)
    fifths[sized[np.argsort(size[sized], kind="stable")]] = np.arange(len(sized)) * 5 // max(len(sized), 1)
    return fifths


def with_size(rows: pl.DataFrame, panel: Panel) -> pl.DataFrame:
    sizes = pl.Series(
        [SIZE_NAMES[fifth] if fifth >= 0 else None for fifth in size_fifths(panel)], dtype=pl.Enum(SIZE_NAMES)
    )
    return rows.join(panel.areas.select("area", size=sizes), on="area", how="left", maintain_order="left")
