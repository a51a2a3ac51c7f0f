// Each disease's or signal's areas, and their figures in each period.
"use strict";

const IS_TREND = DATA.method === "trend";
const RECENT = PERIOD.spans.recent;
const TRENDS = [N_("declining"), N_("likely declining"), "not changing", N_("likely growing"), N_("growing")];
const QUIET_FLAGS = ["no recent cases", "none detected"];
const UNREPORTED = "not reported";
const BORROWED = "mostly borrowed";

class Report {
  #rows = new Map();

  constructor(content) {
    Object.assign(this, content);
    this.title = content.names.map(builtIn).join(" · ");
    this.stopped = new Set(content.stopped); // Long without a value: they come after the others, or under them.
    this.parents.sort((one, other) => alphabetically(one.name, other.name));
    this.parentByCode = new Map(this.parents.map((parent) => [parent.code, parent]));
    this.areas = content.areas.area.map((code, index) => this.#area(content.areas, code, index));
    this.areaByCode = new Map(this.areas.map((area) => [area.code, area]));
    this.isSingle = this.areas.length === 1;
    this.isCount = this.measure === "count";
    this.hasPopulations = this.areas.some((area) => area.population);
    this.hasRates = this.isCount && this.areas.some((area) => area.isPlace && area.population);
    this.hasChances = this.periods.some((period) => period.p_growing.some((chance) => chance !== null));
    this.hasLevels = !this.rare && this.periods.some((period) => period.intensity);
    this.latest = this.periods.at(-1);
  }

  #area(columns, code, index) {
    const [name, parent, isPlace] = [builtIn(columns.name[index]), columns.parent[index], columns.isPlace[index]];
    const isTotal = columns.isTotal[index];
    const parentName = this.parentByCode.get(parent)?.name ?? "";
    const label = parent === null || isTotal || name.includes(`, ${parent}`) ? name : `${name}, ${parent}`;
    // Areas without a case are often not listed, so a rare disease's totals lack most of their people.
    const population = this.rare && !isPlace ? null : columns.population[index];
    return {
      index,
      code,
      name,
      parent,
      parentName,
      label,
      isPlace,
      isTotal,
      isStopped: this.stopped.has(code),
      population,
      searchText: folded(`${label} ${name} ${parentName} ${code}`),
    };
  }

  // The values up to that period, as they were reported then.
  history(area, period, target = "cases") {
    if (period.history) return period.history[target][area.index];
    const values = this.series[target].history[area.index];
    return values.slice(0, values.length - period.back);
  }

  // The same, with the last periods as they were expected to end up.
  expected(area, period) {
    const reported = this.history(area, period);
    const late = period.expected?.[area.index] ?? [];
    return reported.map((value, place) =>
      value === null ? null : (late[place + late.length - reported.length] ?? value),
    );
  }

  // The dates of that period, or of the one so many after it.
  span(period, offset = 0) {
    const { system, weekSystem, latest, ...columns } = this.timeline;
    const cells = Object.entries(columns).map(([name, column]) => [name, column[latest - period.back + offset]]);
    return { system, weekSystem, ...Object.fromEntries(cells) };
  }

  // What the value of the period so many after it would be with that one's length and holidays.
  rescaled(value, period, offset) {
    const { latest, length } = this.timeline;
    const exposure = (own) => length[latest - period.back + own] * Math.exp(period.holidays?.mean[own] ?? 0);
    return value === null ? null : value * (exposure(0) / exposure(offset));
  }

  periodBefore(period) {
    return this.periods.find((other) => other.back === period.back + 1);
  }

  rows(period) {
    if (!this.#rows.has(period)) {
      const alarms = new Map(period.alarms?.raised.map((alarm) => [alarm.area, alarm]));
      const unreported = new Set(period.alarms?.unreported);
      this.#rows.set(
        period,
        this.areas.map((area) => this.#row(area, period, alarms.get(area.code) ?? null, unreported.has(area.code))),
      );
    }
    return this.#rows.get(period);
  }

  #row(area, period, alarm, isSilent) {
    const at = (column) => period[column]?.[area.index] ?? null;
    const text = (column) => period[column]?.texts[period[column].numbers[area.index]] || null;
    const status = text("status") ?? "too little history";
    const [history, expected] = [this.history(area, period), this.expected(area, period)];
    const recent = sum(history.slice(-RECENT));
    // A trend gives a barely reported period little weight, and may call it quiet though it has a case.
    const flags =
      text("flags")
        ?.split("; ")
        .filter(
          (flag) =>
            flag !== "total" && !(this.rare && flag === "batched") && !(recent > 0 && QUIET_FLAGS.includes(flag)),
        ) ?? [];
    // Where `alarms` takes a zero for a missing report, so does the page.
    const isUnreported = isSilent && expected.at(-1) === 0;
    if (isUnreported) flags.push(UNREPORTED);
    const last = (values, back = 0) =>
      status === "stale" || (isUnreported && !back) ? null : (values.at(-1 - back) ?? null);
    const quiet = flags.find((flag) => QUIET_FLAGS.includes(flag)) ?? null;
    const trend = text("trend");
    const ifReported = (value) => (last(expected) === null ? null : value);
    return {
      ...area,
      status,
      flags,
      quiet,
      isUnreported,
      trend,
      alarm,
      direction: trend === null ? 0 : Math.sign(TRENDS.indexOf(trend) - 2),
      reported: last(history),
      value: last(expected),
      least: at("expectedLower")?.at(-1) ?? null,
      most: at("expectedUpper")?.at(-1) ?? null,
      previous: last(expected, 1),
      comparable: this.rescaled(last(expected, 1), period, -1),
      yearAgo: last(history, PERIOD.yearsBack[0]),
      yearTotal: at("yearTotal"),
      recent: status === "stale" ? null : recent,
      per100k:
        this.isCount && area.population && last(expected) !== null ? (1e5 * last(expected)) / area.population : null,
      isEmpty: history.length > 1 && status !== "stale" && at("highest") === null && last(history) === null,
      deaths: this.series.deaths ? last(this.history(area, period, "deaths")) : null,
      rate: at("growth_rate"),
      lower: at("growth_lower"),
      upper: at("growth_upper"),
      reproduction: at("reproduction_number"),
      reproductionLower: at("reproduction_lower"),
      reproductionUpper: at("reproduction_upper"),
      recentRate: at("recentRate"),
      chance: at("p_growing"),
      intensity: ifReported(text("intensity")),
      category: text("category"),
      hasFewYears: text("few_years") !== null,
      moderate: at("moderate"),
      high: at("high"),
      phase: text("phase"),
      onsetDate: text("onset_date"),
      usualLower: at("usual_lower"),
      usualUpper: at("usual_upper"),
      excessSince: ifReported(text("excess_since")),
      unusual: ifReported(text("unusual")),
      base: at("base"),
      highest: at("highest"),
      highestDate: text("highest_date"),
      increase: at("increase"),
      vaccinated: at("vaccinated"),
    };
  }

  // The places of one parent, or all. A county that reports through a larger unit is counted there.
  places(period, parent) {
    return this.rows(period).filter(
      (row) => row.isPlace && (!parent || row.parent === parent) && !row.flags.includes("reported elsewhere"),
    );
  }

  // The same with the totals and the cases of no known area, all of which can have an alarm.
  rowsWithin(period, parent) {
    return this.rows(period).filter((row) => !parent || row.parent === parent);
  }

  // The row of a parent's total, or of the whole, if there is one.
  total(period, parent) {
    const area = this.areaByCode.get(parent ? this.parentByCode.get(parent).total : this.whole);
    return area ? this.rows(period)[area.index] : null;
  }

  // [low, high] of the usual range, so many periods after that one.
  usual(area, period, offset) {
    const { usualLower, usualUpper } = this.series.cases;
    const place = offset - period.back - PERIOD.spans.forecast - 1;
    return [usualLower, usualUpper].map((line) => line?.[area.index].at(place) ?? null);
  }

  // Quantiles for each period ahead. Only the latest period has them.
  fan(area, period, target = "cases") {
    const fan = this.series[target].fan[area.index];
    return period === this.latest && fan[0][0] !== null ? fan : null;
  }
}

const REPORTS = DATA.reports.map((content) => new Report(content));
const HAS_OVERVIEW = REPORTS.length > 1;
