// Whole sentences, for weeks and for months where the two differ. A {name} stands for a value.
"use strict";

const PERIOD = DATA.period;
const IS_MONTHLY = PERIOD.name === "month";

const MONTH_NAMES = {
  gregorian: "January February March April May June July August September October November December".split(" "),
  ethiopian: "Meskerem Tikimt Hidar Tahsas Tir Yekatit Megabit Miyazya Ginbot Sene Hamle Nehase".split(" "),
};

const TEXTS = {
  // Dates
  slider: { week: "Week to", month: "Month" },
  scope: { week: "week to {date}", month: "{date}" },
  ethiopianMonth: "{date} in the Ethiopian calendar ({start} to {end})",
  earlier: {
    week: "This is an earlier week, as it was known on {known}.",
    month: "This is an earlier month, as it was known on {known}.",
  },

  // How high
  thisPeriod: { week: "This week", month: "This month" },
  amountNow: { week: "{amount} this week", month: "{amount} in {date}" },
  amount: { week: "{amount} in the week", month: "{amount} in {date}" },
  amountDated: { week: "{amount} in the week to {date}", month: "{amount} in {date}" },
  tooltipAmount: { week: "This week: {amount}", month: "{date}: {amount}" },
  noValue: { week: "There is no value for the whole of this week.", month: "There is no value for {date}." },
  "not reported": {
    week: "No report came this week, which need not mean that there were no cases.",
    month: "No report came for this month, which need not mean that there were no cases.",
  },
  noReport: { week: "No report in the last week", month: "No report for {date}" },
  noValueKey: { week: "no value this week", month: "no value this month" },
  takenBack: {
    week: "Corrections took back {number} more than the week brought.",
    month: "Corrections took back {number} more than the month brought.",
  },
  lowAtBaseline: "Low, at baseline",
  usualRange: "The usual range for the time of year is {range}.",
  roughRange: "The usual range for the time of year, from few earlier seasons, is {range}.",
  aboveItSince: "It has been above that range since {date}.",
  aboveUsualSince: "above the usual range since {date}",
  aboveEarlierSince: "far above its earlier level since {date}",
  tooFewYears: "There are too few earlier years to say what is usual.",
  highestYet: { week: "It is the highest week so far.", month: "It is the highest month so far." },
  highestBefore: {
    week: "The highest so far was {highest}, in the week to {date}.",
    month: "The highest so far was {highest}, in {date}.",
  },
  seasonBegan: { week: "The season began in the week to {date}.", month: "The season began in {date}." },
  seasonNotBegun: "It is below the level at which the season begins.",
  seasonOver: "The season is over.",
  inSeasonSince: "in season since {date}",
  nextLevel: "“{word}” begins at {line}.",
  category: "The publisher calls it “{word}”, by its own thresholds.",
  categoryColumn: "Publisher's level",
  usualKey: "Usual range",

  // A lasting excess
  anEpidemic: "An epidemic.",
  aLastingExcess: "A lasting excess.",
  epidemic: "an epidemic",
  epidemicSince: "an epidemic since {date}",
  epidemicIn: "an epidemic in {areas}",
  againstUsual: "{value}, against a usual {range}",
  againstEarlier: "{value}, up from a low of {base}",
  notAbove: "It is not above the usual range for the time of year.",
  wholeNotAbove: "The total is not above the usual range for the time of year.",
  noneLasting: {
    week: "No area has been above its usual range for four weeks.",
    month: "No area has been above its usual range for two months.",
  },
  areasLasting: "With an epidemic or a lasting excess: {areas}.",
  areasRisen: "Far above the earlier level: {areas}.",
  furthestAbove: "These are the furthest above. The site's table marks them all.",
  suddenRises: "Sudden rises",
  alarmsMissLasting: "An alarm is for a sudden rise, and stops when a high level lasts.",
  lastingUnknown:
    "That means no sudden rise. Without two earlier years, the page cannot tell whether the level itself is unusual.",
  aboutExcessBadge: "Above the area's usual range, and either high or lasting; or far above its own earlier level.",

  // Which way
  growth: { week: "{change} a week", month: "{change} a month" },
  rose: { week: "rose{pace} over the last four weeks", month: "rose{pace} over the last three months" },
  fell: { week: "fell{pace} over the last four weeks", month: "fell{pace} over the last three months" },
  steady: { week: "steady over the last four weeks", month: "steady over the last three months" },
  recentPace: { week: " about {change} a week", month: " about {change} a month" },
  eitherWay: {
    week: "It could be going either way: 95% range {lower} to {upper} a week.",
    month: "It could be going either way: 95% range {lower} to {upper} a month.",
  },
  "no recent cases": {
    week: "There has been no case for four weeks.",
    month: "There has been no case for four months.",
  },
  "none detected": {
    week: "Every value of the last four weeks was zero.",
    month: "Every value of the last four months was zero.",
  },
  partialTotal: "The total lacks a report from {areas}, so it is too low, and a fall may not be real.",
  tallyBorrowed: "In {areas} the local figures say little, so the trend is mainly that of the wider area.",
  tallyBefore: { week: "{tally} ({number} a week ago).", month: "{tally} ({number} a month ago)." },

  // The last change
  sinceLast: { week: "Since last week", month: "Since the month before" },
  fromTo: { week: "From {from} to {to}", month: "From {from} in {before} to {to}" },
  unequalMonths: "The months have {before} and {now} days, so they are compared per day.",
  oneMissing: { week: "One of the last two weeks has no value.", month: "One of the last two months has no value." },
  againstTrend: {
    week: "That runs against the trend, which weighs more than one week.",
    month: "That runs against the trend, which weighs more than one month.",
  },
  notYetTrend: { week: "One week's change is not yet a trend.", month: "One month's change is not yet a trend." },
  saidBefore: { week: "A week ago the page said “{word}”.", month: "A month ago the page said “{word}”." },
  changedOn: { week: "{amount}: {change} on the week before.", month: "{amount}: {change} on the month before." },
  sameAs: { week: "{amount}: {change} as the week before.", month: "{amount}: {change} as the month before." },

  // Holidays
  holidayEffect: "{name} ({date}, about {change})",
  holidayDate: "{name} ({date})",
  holidaysLearnt: "To judge by earlier years, holidays move these figures: {holidays}.",
  holidaysUnknown: "{holidays} may move these figures, by an amount that the data have yet to show.",
  holidaysNamed: "Holidays allowed for: {holidays}.",
  notAssumed:
    "If {holidays} is kept here, this week's fall may not be real. No country is known, and these data have not shown such a dip, so it is not allowed for: give --country.",
  holidayAllowed: "The trend, the forecast and the alarms allow for this.",
  holidayPartlyAllowed: "The forecast and the alarms allow for this, but the trend may not.",
  blurred: "unclear, because of a holiday",
  blurredBy: "{names} may account for the difference.",
  blurredAmount: {
    week: "{amount}. A holiday hides the change on the week before.",
    month: "{amount}. A holiday hides the change on the month before.",
  },
  afterHoliday: "{change} after allowing for a holiday",
  aboutHolidays: "Public holidays ({country}) are allowed for.",
  aboutNoCountry: {
    week: "No country is known, so no holiday is assumed but those that the data show. The option --country names one.",
    month:
      "No country is known, so no holiday is assumed but what the data show as part of the season. The option --country names one.",
  },

  // The forecast and the chart
  forecast: {
    week: "{title}: {first} next week (95% range {firstRange}), and {last} in {number} weeks ({lastRange}).",
    month: "{title}: {first} in {firstDate} (95% range {firstRange}), and {last} in {lastDate} ({lastRange}).",
  },
  forecastAtLatest: {
    week: "The forecast is shown at the latest week only.",
    month: "The forecast is shown at the latest month only.",
  },
  nextAbove: {
    week: "Unlike the trend, it has next week above this one",
    month: "Unlike the trend, it has the next month above this one",
  },
  nextBelow: {
    week: "Unlike the trend, it has next week below this one",
    month: "Unlike the trend, it has the next month below this one",
  },
  riseTurns: {
    week: "It expects the rise to turn within these weeks.",
    month: "It expects the rise to turn within the next three months.",
  },
  fallTurns: {
    week: "It expects the fall to turn within these weeks.",
    month: "It expects the fall to turn within the next three months.",
  },
  countsTitle: { week: "{label} per week", month: "{label} per month" },
  valuesTitle: { week: "{label}, by week", month: "{label}, by month" },
  tooHigh: "{name}: up to {peak}, too high to draw",
  readout: { week: "Week to {date}: {figures}", month: "{date}: {figures}" },
  arrowKeys: { week: "The arrow keys read other weeks.", month: "The arrow keys read other months." },

  // The map, the ranking and the table
  levelTitle: {
    week: "This week against the area's own earlier seasons",
    month: "This month against the area's own earlier seasons",
  },
  offMap: "Not on the map:",
  andMore: "and {number} more, in the table",
  doublingTitle: { week: "← days to halve  ·  days to double →", month: "← months to halve  ·  months to double →" },
  recentTitle: {
    week: "{label} reported in the last {number} weeks",
    month: "{label} reported in the last {number} months",
  },
  recentAmount: { week: "{amount} in {number} weeks", month: "{amount} in {number} months" },
  inRecent: { week: "{amount} in the last {number} weeks", month: "{amount} in the last {number} months" },
  inLast: { week: "{amount} in the last week", month: "{amount} in {date}" },
  byRecent: {
    week: "By {label} reported in the last {number} weeks.",
    month: "By {label} reported in the last {number} months.",
  },
  byRise: {
    week: "Growing areas, by the rise in a week if the trend holds.",
    month: "Growing areas, by the rise in a month if the trend holds.",
  },
  highest: { week: "These are the highest this week.", month: "These are the highest in {date}." },
  highestNotable: {
    week: "Of those with a high level or an alarm, these are the highest this week.",
    month: "Of those with a high level or an alarm, these are the highest in {date}.",
  },
  recentColumn: { week: "In {number} weeks", month: "In {number} months" },
  historyColumn: { week: "Last {number} weeks", month: "Last {number} months" },
  growthColumn: { week: "Growth per week", month: "Growth per month" },

  // Rounded counts
  rounded: {
    week: "To protect small counts, all are rounded down to a multiple of {number}, and “<{number}” means 0 to {less}. Areas that never reach {number} in a week are counted in the totals only.",
    month:
      "To protect small counts, all are rounded down to a multiple of {number}, and “<{number}” means 0 to {less}. Areas that never reach {number} in a month are counted in the totals only.",
  },
  noPeriodWith: { week: "no week with {number} {label} or more", month: "no month with {number} {label} or more" },
  noAreaWith: {
    week: "No area has had {number} in a week lately.",
    month: "No area has had {number} in a month lately.",
  },

  // Alarms
  noAlarm: "No alarm.",
  oneAlarm: "There is an alarm.",
  notJudged: "The last date could not be judged, for want of a report or of history.",
  alarmInOne: { week: "{seen} in the week", month: "{seen} in the month" },
  alarmInSeveral: { week: "{seen} in {days} days", month: "{seen} in {number} months" },
  newAlarms: {
    week: "{alarms}, {number} new since last week.",
    month: "{alarms}, {number} new since the month before.",
  },
  alarmsAtLatest: {
    week: "Alarms are shown for the last two weeks only.",
    month: "Alarms are shown for the last two months only.",
  },
  clustersAtLatest: {
    week: "Clusters are shown at the latest week only.",
    month: "Clusters are shown at the latest month only.",
  },

  // The track record, and the method
  noTrendToCheck: {
    week: "No earlier trend can be checked yet: that takes two more weeks.",
    month: "No earlier trend can be checked yet: that takes two more months.",
  },
  neverGrowing: {
    week: "No area was called “growing” in the weeks that can be checked.",
    month: "No area was called “growing” in the months that can be checked.",
  },
  howChecked: {
    week: "Each area's next two weeks are set against its last two.",
    month: "Each area's next two months are set against its last two, allowing for their lengths.",
  },
  aboutTrend: {
    week: "The trend is the growth of the underlying level now: the next two weeks against the last two. It looks past chance, holidays and backlogs, and an area with few cases draws on its surroundings.",
    month:
      "The trend is the growth of the underlying level now: the next two months against the last two. It looks past chance, short months and backlogs, and an area with few cases draws on its surroundings.",
  },
  aboutLevel:
    "The level is set against the peaks of the area's earlier seasons: about 6 in 10 reach “moderate”, 1 in 10 “high” and 1 in 40 “very high”. The usual range is what the same time of year brought in up to ten earlier years. An “epidemic” is above that range, at twice the usual or more, and high or lastingly moderate; without earlier years, it is several times the area's own earlier level.",
  aboutLate: {
    week: "The latest weeks are incomplete. The level, trend, forecast and track record allow for reports still to come.",
    month:
      "The latest months are incomplete. The level, trend, forecast and track record allow for reports still to come.",
  },
  aboutEarlier: {
    week: "Each earlier week is made from the data up to that week.",
    month: "Each earlier month is made from the data up to that month.",
  },
};

// The commands' flags, where a reader of the page needs plainer words.
const FLAG_LABELS = {
  "mostly borrowed": "trend of the wider area",
  "catch-up": "late report",
  batched: "reports in batches",
  gaps: "missing reports",
  break: "total was reset",
  suppressed: "small counts withheld",
  "non-detect": "not always detected",
  partial: "incomplete sum",
  nowcast: "reports still to come",
  unassigned: "area not known",
};

function say(key, values = {}) {
  const text = TEXTS[key][PERIOD.name] ?? TEXTS[key];
  return text.replace(/\{(\w+)\}/g, (_, name) => values[name]);
}

const flagLabel = (flag) => FLAG_LABELS[flag] ?? flag;
const flagMeaning = (flag) => (flag in TEXTS ? say(flag) : (DATA.flagMeanings[flag] ?? ""));
