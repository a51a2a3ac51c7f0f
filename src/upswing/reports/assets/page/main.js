// Joins the parts of the page.
"use strict";

// The chart's size on paper, in the pixels of A4 or Letter less the margins.
const PRINTED_WIDTH = 700;
const PRINTED_HEIGHT = 190;
const PRINTED_CARD_HEIGHT = 130;

function setUpSlider() {
  const slider = byId("period");
  slider.addEventListener("input", () => change({ period: view.report.periods[slider.value] }));
  onChange(["period"], () => {
    const { report, period } = view;
    slider.max = report.periods.length - 1;
    slider.value = report.periods.indexOf(period);
    slider.setAttribute("aria-valuetext", spanName(report.span(period)));
    byId("time").hidden = report.periods.length < 2;
    byId("period-date").textContent = spanName(report.span(period));
  });
}

function setUpParents() {
  const select = byId("within");
  select.addEventListener("change", () => change({ parent: select.value }));
  onChange([], () => {
    const { parents, parentTitle } = view.report;
    select.replaceChildren(
      element("option", { value: "" }, pgettext("parents", "All")),
      ...parents.map(({ code, name }) => element("option", { value: code }, name)),
    );
    byId("within-title").textContent = builtIn(parentTitle);
    select.parentElement.hidden = parents.length < 2;
  });
  onChange(["parent"], () => (select.value = view.parent));
}

// A rare disease leads with its alarms. They move in the document, so that the keyboard follows the eye.
function arrange() {
  const [beside, below] = view.report.rare ? ["unusual", "priorities"] : ["priorities", "unusual"];
  document.body.classList.toggle("single", view.report.isSingle);
  byId("where").append(byId(beside));
  byId("when").append(byId(below));
}

function setUpPrinting() {
  const charts = () => [...document.querySelectorAll(".chart")];
  const size = (chart) =>
    chart.closest("article")
      ? [PRINTED_WIDTH / 2, PRINTED_CARD_HEIGHT]
      : [PRINTED_WIDTH / chart.closest(".charts").children.length, PRINTED_HEIGHT];
  byId("print").addEventListener("click", () => print());
  addEventListener("beforeprint", () => charts().forEach((chart) => chart.draw(...size(chart))));
  addEventListener("afterprint", () => charts().forEach((chart) => chart.draw()));
}

function followAddress() {
  readAddress();
  if (view.area) byId("detail").scrollIntoView({ block: "nearest" });
}

drawFrame();
setUpOverview();
setUpSlider();
setUpParents();
onChange([], arrange);
onChange([], drawRecordAndMethod);
onChange(["period", "overview"], drawMasthead);
for (const draw of [drawSummary, drawPriorities, drawUnusual]) onChange(["period", "parent"], draw);
onChange(["period", "area"], drawDetail);
setUpMap();
setUpSearch();
setUpExplorer();
setUpPrinting();
byId("skip").addEventListener("click", () => byId("filter-text").focus());
byId("detail-close").addEventListener("click", () => {
  change({ area: null });
  byId("search").focus();
});
addEventListener("hashchange", followAddress);
followAddress();
