// With several diseases: a card for each, and the switch between them.
"use strict";

const MOST_TABS = 6;

function openReport(report) {
  showReport(report);
  byId("headline").focus();
}

function overviewCard(report) {
  const period = report.latest;
  const [total, places] = [report.total(period), report.places(period)];
  const alarms = period.alarms.raised.map(({ area }) => report.areaByCode.get(area).label.replace(",", ""));
  const amount =
    total &&
    total.value !== null &&
    say("amountDated", {
      amount: capitalised(labelled(report, valueText(report, total))),
      date: shortSpanName(report.span(period)),
    });
  const change = total && changeText(report, total, period);
  const key = change === say("blurred") ? "blurredAmount" : /up|down/.test(change) ? "changedOn" : "sameAs";
  return element(
    "article",
    { class: "card" },
    element("h2", {}, element("button", { class: "link", onclick: () => openReport(report) }, report.name)),
    element("p", { class: "lead" }, total && !report.rare && verdictKey(total), headline(report, period, "")),
    element(
      "p",
      {},
      sentences(
        amount && (change ? say(key, { amount, change }) : `${amount}.`),
        !report.rare && places.length > 1 && `${capitalised(tallyText(report, places))}.`,
        total?.category && say("category", { word: total.category }),
        period.holidays && say("holidaysNamed", { holidays: listed(holidaysOf(period).map(({ name }) => name)) }),
        noCountryNotice(report, total, period),
        partialNotice(report, period, ""),
        period.sagging && "The last dates are probably incomplete, so the estimates rest on those before.",
        IS_ROUNDED && `Counts are rounded down to a multiple of ${DATA.rounding}.`,
        total &&
          forecastDisagrees(report, total, period) &&
          "The forecast runs against the trend, so the direction is unsettled.",
      ),
    ),
    element(
      "p",
      {},
      alarms.length > 0 && alarmBadge(),
      alarms.length
        ? listed(alarms)
        : period.alarms.judged.length
          ? sentences(say("noAlarm"), alarmCaveat(report, period, ""))
          : "No area could be judged for an alarm.",
    ),
    total && chart(report, total, period, "cases"),
  );
}

function setUpOverview() {
  const nav = byId("diseases");
  if (!HAS_OVERVIEW) return nav.remove();
  const names = ["Overview", ...REPORTS.map((report) => report.name)];
  const go = (place) => (place ? showReport(REPORTS[place - 1]) : change({ overview: true }));
  const current = () => (view.overview ? 0 : REPORTS.indexOf(view.report) + 1);
  nav.setAttribute("aria-label", capitalised(DATA.stratum));
  if (REPORTS.length > MOST_TABS) {
    const select = element(
      "select",
      { "aria-label": capitalised(DATA.stratum), onchange: () => go(select.selectedIndex) },
      ...names.map((name) => element("option", {}, name)),
    );
    nav.append(select);
    onChange(["overview"], () => (select.selectedIndex = current()));
  } else {
    nav.append(...names.map((name, place) => element("button", { onclick: () => go(place) }, name)));
    onChange(["overview"], () =>
      [...nav.children].forEach((button, place) => button.setAttribute("aria-current", place === current())),
    );
  }
  byId("overview").append(...REPORTS.map(overviewCard));
  onChange(["overview"], () => {
    byId("overview").hidden = !view.overview;
    for (const id of ["report", "controls", "skip"]) byId(id).hidden = view.overview;
  });
}
