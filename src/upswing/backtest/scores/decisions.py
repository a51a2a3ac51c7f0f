"""Scores policies for picking areas against what happened (section 8 and Appendix G.3 of the 2023 paper).

A decision table has a row for each candidate on each decision day: `date, area, capacity, investigated, increase`,
and one column of scores for each policy.
"""

import polars as pl

ACTUAL = "actual"
POPULOUS_SHARES = (0.1, 0.2, 0.5)
MOST_MISSED = 10


def _top(column: str) -> pl.Expr:
    return pl.col(column).rank("ordinal", descending=True).over("date").le(pl.col("capacity")).fill_null(False)


def picks(decisions: pl.DataFrame, policies: list[str]) -> pl.DataFrame:
    """`policy, date, area, picked, serious`, where the serious areas are those whose I went on to rise most."""
    picked = {ACTUAL: pl.col("investigated").cast(pl.Boolean)} | {policy: _top(policy) for policy in policies}
    return pl.concat(
        decisions.select(pl.lit(policy).alias("policy"), "date", "area", picked=choice, serious=_top("increase"))
        for policy, choice in picked.items()
    )


def confusion(rows: pl.DataFrame) -> pl.DataFrame:
    picked, serious = pl.col("picked"), pl.col("serious")
    tp, fp, fn = pl.col("tp"), pl.col("fp"), pl.col("fn")
    counts = rows.group_by("policy", maintain_order=True).agg(
        tp=(picked & serious).sum(),
        fp=(picked & ~serious).sum(),
        fn=(~picked & serious).sum(),
        tn=(~picked & ~serious).sum(),
    )
    return counts.with_columns(ppv=(tp / (tp + fp)).fill_nan(None), f1=(2 * tp / (2 * tp + fp + fn)).fill_nan(None))


def among_populous(rows: pl.DataFrame, areas: pl.DataFrame) -> pl.DataFrame:
    """The same picks, counted only in the most populous areas."""
    ordered = areas.drop_nulls("population").sort("population", descending=True, maintain_order=True)
    parts = []
    for share in POPULOUS_SHARES:
        counts = confusion(
            rows.join(ordered.head(max(1, round(share * len(ordered)))), on="area", how="semi", maintain_order="left")
        )
        parts.append(counts.with_columns(most_populous=pl.lit(share)).select("most_populous", *counts.columns))
    return pl.concat(parts)


def most_missed(rows: pl.DataFrame) -> pl.DataFrame:
    """The areas that each policy most often passed over when they were the serious ones."""
    picked, serious = pl.col("picked"), pl.col("serious")
    counts = rows.group_by("policy", "area").agg(
        missed=(serious & ~picked).sum(), picked_in_vain=(picked & ~serious).sum(), hit=(picked & serious).sum()
    )
    ordered = counts.filter(pl.col("missed") > 0).sort("policy", "missed", "area", descending=[False, True, False])
    return ordered.group_by("policy", maintain_order=True).head(MOST_MISSED)


def compare_picks(rows: pl.DataFrame, attributes: pl.DataFrame) -> pl.DataFrame:
    """Welch's t-test between the agency's picks and each policy's, for each column of `attributes` but `area`."""
    from scipy import stats

    picked = rows.filter("picked").select("policy", "area").join(attributes, on="area", maintain_order="left")
    long = picked.unpivot(index=["policy", "area"], variable_name="attribute").drop_nulls()
    moments = long.group_by("policy", "attribute", maintain_order=True).agg(
        mean=pl.col("value").mean(), var=pl.col("value").var() / pl.len(), n=pl.len()
    )
    pairs = moments.filter(pl.col("policy") != ACTUAL).join(
        moments.filter(policy=ACTUAL).drop("policy"), on="attribute", suffix="_actual", maintain_order="left"
    )
    variance, difference = pl.col("var") + pl.col("var_actual"), pl.col("mean_actual") - pl.col("mean")
    # Welch and Satterthwaite's degrees of freedom.
    df = variance**2 / (pl.col("var") ** 2 / (pl.col("n") - 1) + pl.col("var_actual") ** 2 / (pl.col("n_actual") - 1))
    tests = pairs.filter(variance > 0).with_columns(std_error=variance.sqrt(), t=difference / variance.sqrt(), df=df)
    margin = pl.Series(stats.t.ppf(0.975, tests["df"])) * pl.col("std_error")
    return tests.select(
        *("policy", "attribute", "mean_actual", "mean", "std_error", "t"),
        lower=difference - margin,
        upper=difference + margin,
        p_value=pl.Series(2 * stats.t.sf(tests["t"].abs(), tests["df"])),
    )
