// Joins the parts of the page.
"use strict";

function setUpSlider() {
  const slider = byId("week");
  slider.max = LAST_WEEK;
  byId("time").hidden = LAST_WEEK === 0;
  slider.addEventListener("input", () => change({ week: Number(slider.value) }));
  onChange(["week"], () => {
    const date = longDate(DATA.weeks[view.week].date);
    slider.value = view.week;
    slider.setAttribute("aria-valuetext", date);
    byId("week-date").textContent = date;
  });
}

function followAddress() {
  readAddress(Object.keys(COLOURINGS));
  if (view.area) byId("detail").scrollIntoView({ block: "nearest" });
}

setUpSlider();
setUpMap();
setUpSearch();
setUpExplorer();
drawTrackRecord();
onChange(["week", "parent"], drawSummary);
onChange(["week", "area"], drawDetail);
byId("skip").addEventListener("click", () => byId("filter-text").focus());
byId("detail-close").addEventListener("click", () => {
  change({ area: null });
  byId("search").focus();
});
addEventListener("hashchange", followAddress);
followAddress();
