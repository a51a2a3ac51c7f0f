// The table's rows as a CSV file.
"use strict";

// A spreadsheet would run text that starts like a formula, unless an apostrophe comes first.
function csvCell(value) {
  if (typeof value !== "string")
    return value === null ? "" : String(typeof value === "number" ? Number(value.toPrecision(10)) : value);
  const safe = /^\s*[=+\-@]|^[\t\r]/.test(value) ? `'${value}` : value;
  const needsQuotes = /[",;\n\r\t]/.test(safe);
  return needsQuotes ? `"${safe.replaceAll('"', '""')}"` : safe;
}

// A figure that the page does not have gets no column.
function csvRecord(report, period, row) {
  const shown = (value) => (IS_ROUNDED && value === 0 ? figure(report, value) : value);
  const daily = (value) => (value === null ? null : value / daysIn(report.span(period)));
  const ifEstimated = (value) => (hasReproduction(row) ? value : null);
  const hasDaily = report.isCount && !IS_ROUNDED;
  return {
    area: row.code,
    name: row.name,
    ...(report.parents.length > 0 && { parent: row.parent }),
    date: period.date,
    ...(report.hasPopulations && { population: row.population }),
    ...(period.vaccinated && { vaccinated_percent: row.vaccinated }),
    ...(hasDaily && { daily_cases: daily(row.value) }),
    ...(hasDaily && report.hasRates && { daily_cases_per_100k: daily(row.per100k) }),
    ...(report.series.deaths && {
      [`deaths_in_${PERIOD.name}`]: IS_ROUNDED && row.deaths === 0 ? countText(0) : row.deaths,
    }),
    growth_rate: row.rate,
    doubling_days: paceText(row) ? Math.LN2 / row.rate : null,
    trend: row.trend,
    status: row.status,
    flags: row.flags.join("; "),
    label: report.label,
    [`reported_in_${PERIOD.name}`]: shown(row.reported),
    ...(period.expected && { [`expected_in_${PERIOD.name}`]: shown(row.value) }),
    ...(report.hasRates && { [`per_100k_in_${PERIOD.name}`]: isHidden(row) ? null : row.per100k }),
    ...(report.rare ? { [`reported_in_${RECENT}_${PERIOD.name}s`]: row.recent } : { level: heightWord(row) }),
    ...(period.usual_upper && { usual_lower: shown(row.usualLower), usual_upper: shown(row.usualUpper) }),
    ...(period.excess_since && { excess_since: row.excessSince }),
    ...(period.category && { publisher_category: row.category }),
    ...(report.hasChances && { growth_lower: row.lower, growth_upper: row.upper, p_growing: row.chance }),
    ...(period.alarms && { alarm: Boolean(row.alarm) }),
    ...(period.alarms?.raised.length > 0 && {
      [IS_MONTHLY ? "alarm_months" : "alarm_days"]:
        row.alarm && Math.round(row.alarm.days / (IS_MONTHLY ? PERIOD.days : 1)),
      alarm_observed: row.alarm?.observed ?? null,
      alarm_expected: row.alarm?.expected ?? null,
    }),
    ...(HAS_OVERVIEW && { stratum: report.name }),
    ...(period.yearTotal && { reported_in_year: IS_ROUNDED && !row.yearTotal ? null : row.yearTotal }),
    ...(DATA.generationTime && {
      reproduction_number: ifEstimated(row.reproduction),
      reproduction_lower: ifEstimated(row.reproductionLower),
      reproduction_upper: ifEstimated(row.reproductionUpper),
    }),
  };
}

// `words` tell the file from others.
function save(blob, words, suffix) {
  const slug = (word) =>
    folded(word)
      .replace(/[^\p{L}\p{N}]+/gu, "-")
      .replace(/^-|-$/g, "");
  const name = ["upswing", DATA.simulated && "simulated", ...words].filter(Boolean).map(slug).filter(Boolean).join("-");
  const address = URL.createObjectURL(blob);
  element("a", { href: address, download: `${name}.${suffix}` }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

function download(rows) {
  const records = rows.map((row) => csvRecord(view.report, view.period, row));
  const lines = [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => cells.map(csvCell).join(","));
  const blob = new Blob([`\ufeff${lines.join("\r\n")}\r\n`], { type: "text/csv" });
  save(blob, [view.report.name, view.period.date], "csv");
}
