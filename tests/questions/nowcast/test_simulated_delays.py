import numpy as np
import polars as pl
import pytest

import upswing


def test_a_line_list_has_the_mean_delay_and_reads_back_as_the_releases():
    simulation = upswing.simulate(90, states=["CT"], disease="flat")
    cases, panel = simulation.line_list(5), simulation.with_delays(5)
    early = cases.filter(pl.col("onset_date") < pl.date(2024, 2, 12))
    assert (early["report_date"] - early["onset_date"]).dt.total_days().mean() == pytest.approx(5, abs=0.15)
    read = upswing.read(cases, line_list=True, date_column="onset_date", version_column="report_date")
    assert np.array_equal(read.as_of("2024-03-01").values, panel.as_of("2024-03-01").values)


def test_the_seasonal_disease_peaks_in_winter_and_the_rare_one_is_mostly_absent():
    seasonal, rare = (upswing.simulate(730, states=["CO"], disease=name).panel.values for name in ("seasonal", "rare"))
    assert seasonal[:, 360:410].sum() > 5 * seasonal[:, 180:230].sum()
    assert rare.sum() > 100 and (rare == 0).mean() > 0.98


def test_wrong_diseases_and_delays_are_refused():
    with pytest.raises(upswing.UpswingError, match="Choose from epidemic"):
        upswing.simulate(disease="plague")
    with pytest.raises(upswing.UpswingError, match="Give a mean"):
        upswing.simulate(10, states=["DE"]).with_delays(0)


def test_centred_growth_needs_a_fortnight_on_either_side():
    flat = upswing.simulate(30, states=["DC"], disease="flat").truth["centred_growth"]
    assert flat.to_list() == [None] * 13 + [pytest.approx(0)] * 3 + [None] * 14
    assert upswing.simulate(40, states=["DC"]).truth["centred_growth"].min() > 0
