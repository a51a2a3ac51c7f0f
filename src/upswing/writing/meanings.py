"""What each column, status and flag of a table means, for someone who has not read the manual."""

from upswing.data.calendar import Period
from upswing.questions.rank import words

_RANGE = {"lower": "lower", "upper": "upper", "earliest": "early", "latest": "late"}


def _ends(prefix: str, of: str, *ends: str) -> dict[str, str]:
    return {
        f"{prefix}_{end}": f"The {_RANGE[end]} end of the 95% interval of {of}." for end in ends or ("lower", "upper")
    }


# {unit} is the week, or on monthly data the month.
_COLUMNS = {
    "area": "The area's code, as text.",
    "location": "The area's code, as text.",
    "name": "The area's name.",
    "parent": "The state or region that the area lies in.",
    "population": "The area's population.",
    "date": "The last day of the day, week or month that the row is about.",
    "as_of": "The date up to which data were used.",
    "method": "The method that made the row.",
    "model": "The model that made the forecasts.",
    "period": "Whether the level is that of a week or of a month.",
    "status": "ok, or why the row has no result. See Statuses.",
    "flags": "Cautions about the row. See Flags.",
    "rounded_down_to": "The counts were rounded down to multiples of this number before anything was computed.",
    # trend, estimate, rank and explain
    "level": "The underlying count, share or level in the last {unit}, without noise.",
    **_ends("level", "level"),
    "incidence": "The cases of the last 22 days, or of --window, averaged over a week.",
    "incidence_next_week": "The incidence a week later.",
    "growth_rate": "Exponential growth per day. 0.01 is about 7% a week, or 36% a month.",
    **_ends("growth", "growth_rate"),
    "std_error": "The standard error of growth_rate.",
    "p_growing": "The chance that growth_rate is above 0.",
    "doubling_days": "Days to double at this rate. If negative, days to halve.",
    "trend": "The direction now: growing where p_growing is above 0.9, likely growing above 0.75, not changing above "
    "0.25, likely declining above 0.1, else declining. Not changing means no clear direction.",
    "recent": "What has happened over {recent}: rose, fell, steady or unclear.",
    "recent_rate": "Growth per day over {recent}.",
    **_ends("recent", "recent_rate"),
    "own_weight": "How far the level rests on the area's own counts, from 0 to 1. The rest comes from other areas.",
    "reproduction_number": "R: how many people each case infects, given the generation time.",
    **_ends("reproduction", "R"),
    "last_report": "When the area's count last changed.",
    "backlog_increase": "The part of next week's change in incidence that is only a backlog of old cases.",
    "rank": "1 is the area to go to first.",
    "expected_increase": "How much the level or incidence is expected to rise in the next {unit}.",
    "increase_per_100k": "expected_increase per 100,000 people.",
    "origin": "Where this part of the estimate comes from.",
    "weight": "The row's share in the result.",
    # season
    "season": "The season's name.",
    "season_total": "The sum of the season so far.",
    "usual_total": "The median of that sum in earlier seasons.",
    "season_start": "The season's first {unit}.",
    "season_end": "The season's last {unit}.",
    "seasons": "How many earlier seasons were compared.",
    "usual": "What this time of year brought in earlier years.",
    "usual_lower": "The lower end of the usual range.",
    "usual_upper": "The upper end of the usual range.",
    "excess": "Whether the value is above the usual range. Empty with too few years.",
    "excess_since": "When this run above the usual range began.",
    "onset_threshold": "The value at which the season counts as begun.",
    "onset_date": "When this season began.",
    "phase": "before, in season or over. Empty where the disease has no season.",
    "intensity": "baseline, low, moderate, high or very high, against earlier seasons.",
    "moderate": "The value from which the intensity is moderate.",
    "high": "The value from which the intensity is high.",
    "very_high": "The value from which the intensity is very high.",
    "p_peak_passed": "The chance that the season's peak has passed.",
    "peak_date": "When the season is expected to peak, or did.",
    **_ends("peak", "peak_date", "earliest", "latest"),
    "peak_value": "The value expected at the peak.",
    **_ends("peak", "peak_value"),
    # alarms
    "observed": "The count that was reported.",
    "expected": "The count that was expected.",
    "upper": "The largest count that is no alarm.",
    "p_value": "The chance of a count this unusual if nothing were happening.",
    "alarm": "Whether p_value is at most --alpha, by default 0.01.",
    "since": "The first date of this run of alarms.",
    "new": "Whether the run of alarms begins on this date.",
    "chance": "The most that the chance of a false alarm can be. Its sum is what chance alone would give.",
    "recent_days": "How many of the last days were also judged as a sum.",
    "recent_observed": "The count of those days.",
    "recent_expected": "The count expected in those days.",
    "cluster": "1 is the most unusual cluster.",
    "areas": "The codes of the cluster's areas.",
    "names": "The names of the cluster's areas.",
    "centre": "The area at the cluster's centre.",
    "radius_km": "The cluster's radius in kilometres.",
    "start": "The cluster's first date.",
    "end": "The cluster's last date.",
    "log_likelihood_ratio": "The scan statistic. The larger, the more unusual.",
    "recurrence_days": "Chance alone would give such a cluster once in so many days.",
    # nowcast and forecast
    "target": "What is counted or measured.",
    "target_date": "The last day of the period that the value is for.",
    "target_end_date": "The last day of the period that the value is for.",
    "reference_date": "The date of the hub's round.",
    "forecast_date": "The date of the hub's round.",
    "time_period": "The week or month that the samples are for.",
    "horizon": "How many periods after the data's last date.",
    "reported": "The value so far.",
    "quantile": "The chance that the outcome is at most the value. 0.5 is the median.",
    "type": "Whether the value is a quantile or a point forecast.",
    "output_type": "The kind of forecast, such as quantile or sample.",
    "output_type_id": "The quantile's level, the sample's number or the category.",
    "sample": "The number of one possible future, the same over all horizons and areas.",
    "sample_0": "One possible future. Each further sample column is another.",
    "value": "The outcome at this quantile, or in this sample.",
    "scheme": "The number of the division into tiers.",
    "tier": "A group of areas with like numbers of deaths.",
    "validation_loss": "The tier's error on the last days, which were held out.",
    "min_deaths": "The fewest deaths of an area in the tier.",
    "case_model": "The regression that was chosen for cases.",
    "case_bound": "The limit that was chosen for the growth of cases.",
    "death_model": "The regression that was chosen for deaths.",
    "death_bound": "The limit that was chosen for the growth of deaths.",
    "predicts": "Whether the regression is of cases or of deaths.",
    "term": "The regression's input.",
    "coefficient": "What that input is multiplied by.",
    # score
    "pinball": "The mean pinball loss of the quantiles. Lower is better.",
    "wis": "The weighted interval score, twice the pinball loss. Lower is better.",
    "dispersion": "The part of the WIS that is due to the width of the intervals.",
    "overprediction": "The part of the WIS that is due to forecasts that were too high.",
    "underprediction": "The part of the WIS that is due to forecasts that were too low.",
    "relative_wis": "The WIS over the baseline's. Under 1 is better than the baseline.",
    "pairwise_relative_wis": "The same, allowing for models that skipped rounds.",
    "relative_score": "The score over the baseline's. Under 1 is better than the baseline.",
    "rps": "The ranked probability score of categories. Lower is better.",
    "energy_score": "The score of whole paths. Lower is better.",
    "total_crps": "The continuous ranked probability score of the paths' sums. Lower is better.",
    "pinball_over_zero": "The pinball loss over that of forecasting zero.",
    "rmse": "The root mean squared error of the median.",
    **{f"coverage_{level}": f"How often the {level}% interval held the outcome." for level in (50, 80, 95)},
    "forecasts": "How many forecasts were scored.",
    # check
    "finding": "What looks wrong.",
    "end_date": "The last date of a finding that spans several.",
    "detail": "The finding in words.",
}
_OWN_COLUMNS = {
    ("season", "value"): "The last {unit}'s count, share or level, allowing for late reports.",
    ("alarms", "recent_upper"): "The largest count of those days that is no alarm.",
    ("nowcast", "horizon"): "0 is the last date, and earlier ones are negative.",
    ("nowcast", "value"): "What the value will come to, at this quantile, once late reports are in.",
    ("forecast", "areas"): "How many areas the tier has.",
    ("check", "value"): "The number that the finding is about.",
}
STATUSES = {
    "ok": "The row has a result.",
    "stale": "The area seems to have stopped reporting.",
    "too few cases": "There are too few cases for this method.",
    "too little history": "There are too few earlier dates to compare with.",
    "not reported": "The area has no report for this date.",
    "no population": "The method needs the area's population.",
    "backlog": "The report seems to be of old cases, and was not judged.",
}
_FLAGS = {
    "first case": "The area's first case in these data.",
    "holiday": "A holiday lowers this date's reports, and that is allowed for.",
    "leap": "The count is far above those before it. It may be real, or old cases.",
    "gap": "The date has no report, and is taken to be at the recent level.",
    "no season": "The disease has no regular season here, so there is no phase or peak.",
    "two seasons": "The disease has two seasons a year here.",
    "few years": "Fewer than three earlier seasons could be compared.",
    "own thresholds": "The lines are those of --thresholds.",
}


def column_meaning(column: str, question: str, unit: Period) -> str:
    meaning = _OWN_COLUMNS.get((question, column)) or _COLUMNS.get(column, "")
    return meaning.format(unit=unit, recent=words.RECENT_SPANS[unit])


def flag_meaning(flag: str, unit: Period) -> str:
    return words.flag_meaning(flag, unit) if flag in words.FLAG_MEANINGS else _FLAGS.get(flag, "")
