// With several diseases or signals: the overview, and the switch between them.
"use strict";

const MOST_TABS = 6;

function cardElement(report) {
  const { lead, blocks, chart } = overviewCard(report);
  return element(
    "article",
    { class: "card" },
    element("h2", {}, partElement(reportLink(report))),
    element("p", { class: "lead" }, ...partElements(lead)),
    ...blocks.filter(Boolean).map(blockElement),
    chart && chartFigure(chart),
  );
}

function glanceElement() {
  const shared = strataChart();
  return element(
    "section",
    { class: "card", id: "glance", "aria-label": gettext("Overview") },
    element("div", { class: "scroll" }, blockElement(overviewTable())),
    shared && element("div", { class: "charts" }, chartFigure(shared)),
  );
}

function setUpOverview() {
  const nav = byId("diseases");
  if (!HAS_OVERVIEW) return nav.remove();
  const names = [gettext("Overview"), ...REPORTS.map((report) => report.title)];
  const go = (place) => (place ? showReport(REPORTS[place - 1]) : change({ overview: true }));
  const current = () => (view.overview ? 0 : REPORTS.indexOf(view.report) + 1);
  nav.setAttribute("aria-label", stratumTitle());
  if (REPORTS.length > MOST_TABS) {
    const select = element(
      "select",
      { "aria-label": stratumTitle(), onchange: () => go(select.selectedIndex) },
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
  byId("overview").append(glanceElement(), element("div", { id: "cards" }, ...REPORTS.map(cardElement)));
  onChange(["overview"], () => {
    document.body.classList.toggle("overview", view.overview);
    byId("overview").hidden = !view.overview;
    for (const id of ["report", "skip"]) byId(id).hidden = view.overview;
  });
}
