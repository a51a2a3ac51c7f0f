"""`--weekly` and `--monthly`, with an account of the days that they leave out."""

import numpy as np

from upswing.data.calendar import SUNDAY, WEEKDAYS, Period
from upswing.data.gathering import gathered, is_averaged
from upswing.data.panel import Panel
from upswing.reading.ledger import Ledger
from upswing.reading.tables.weeks import LAST_WEEKDAYS
from upswing.support.errors import UpswingError


def _last_weekday(panel: Panel, ledger: Ledger) -> int:
    if ledger.plan.week_system:
        return LAST_WEEKDAYS[ledger.plan.week_system]
    system = "mmwr" if panel.areas["place"].is_not_null().any() or panel.counties else "iso"
    ledger.assume(f"weeks end on {WEEKDAYS[LAST_WEEKDAYS[system]]} (--week-system)", routine=True, week_system=system)
    return LAST_WEEKDAYS[system]


def _account(daily: Panel, whole: Panel, ledger: Ledger) -> None:
    period, beyond = whole.period, int(daily.days[-1] - whole.days[-1])
    if is_averaged(daily):
        ledger.note(f"Each {period} has the mean of its values.")
    if beyond < 0:
        ledger.assume(f"the last {period} is the mean up to {daily.last_date} (--as-of)", routine=True)
    lost = 0.0 if is_averaged(daily) else round(float(np.nansum(daily.new) - np.nansum(whole.new)), 6)
    if beyond > 0 or lost:
        ledger.skip(f"the days of {period}s that are not whole (--{period.adjective})", lost, "part periods")


def in_wanted_periods(panel: Panel, ledger: Ledger) -> Panel:
    plan = ledger.plan
    if plan.weekly and plan.monthly:
        raise UpswingError("Days are gathered by --weekly or by --monthly. Give only one, or add --no-weekly.")
    period = Period.WEEK if plan.weekly else Period.MONTH if plan.monthly else panel.period
    if period is panel.period:
        return panel
    last_weekday = _last_weekday(panel, ledger) if plan.weekly else SUNDAY
    try:
        whole = gathered(panel, period, last_weekday, ledger.so_far("absent") == "zero")
    except UpswingError as error:
        raise UpswingError(f"{error} Drop --{period.adjective}.") from None
    _account(panel, whole, ledger)
    return whole
