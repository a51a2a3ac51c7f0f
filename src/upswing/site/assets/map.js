// The map, with its legend, tooltip and zoom.
"use strict";

function setUpMap() {
  if (!DATA.map) {
    byId("map-card").remove();
    document.body.classList.add("no-map");
    return;
  }
  const svg = byId("map");
  const outlines = new Map(Object.entries(DATA.map.areas));
  const paths = new Map();
  for (const area of AREAS) {
    if (outlines.has(area.code)) paths.set(area, svgElement("path", { d: outlines.get(area.code), "data-area": area.code }));
  }
  // A unit of several counties has a longer code, and lies over the counties that it reports for.
  const layered = [...paths].sort(([one], [other]) => one.code.length - other.code.length);
  byId("map-areas").append(...layered.map(([, path]) => path));
  byId("map-borders").setAttribute("d", DATA.map.borders);
  byId("map-unreported").setAttribute("d", DATA.map.unreported);
  svg.style.aspectRatio = Math.max(DATA.map.size[0] / DATA.map.size[1], 1);

  function paint() {
    const { colours, labels, title, classOf } = COLOURINGS[view.colouring];
    const rows = rowsOfWeek();
    const absent = new Set();
    for (const [area, path] of paths) {
      const row = rows[area.index];
      const place = classOf(row);
      const reason = row.status === "ok" ? "too little history" : row.status;
      if (place === null) absent.add(reason);
      path.setAttribute("fill", place === null ? NO_ESTIMATE.get(reason).paint : colours[place]);
    }
    const steps = labels.map((label, place) => element("span", {}, element("i", { style: `background:${colours[place]}` }), label));
    const keys = [...NO_ESTIMATE.keys()].filter((status) => absent.has(status));
    byId("legend").replaceChildren(
      element("div", { class: "ramp-title" }, title),
      element("div", { class: "ramp" }, ...steps),
      element("div", { class: "row", style: "flex-basis:100%;justify-content:center" },
        ...keys.map((status) => element("span", {}, statusKey({ status }), status)),
        ...(DATA.map.unreported ? [element("span", {}, element("i", { class: "key" }), "not in the data")] : [])),
    );
    for (const button of byId("views").children) button.setAttribute("aria-pressed", button.value === view.colouring);
  }

  // Patterns are in map units, so they must be scaled back to pixels at every zoom and size.
  function scalePatterns() {
    const unitsPerPixel = 1 / (svg.getScreenCTM()?.a || 1);
    byId("few").setAttribute("patternTransform", `scale(${unitsPerPixel})`);
    byId("stale").setAttribute("patternTransform", `scale(${unitsPerPixel}) rotate(45)`);
  }

  function zoom() {
    const boxes = [];
    for (const [area, path] of paths) {
      path.classList.toggle("outside", Boolean(view.parent) && area.parent !== view.parent);
      if (area.parent === view.parent) boxes.push(path.getBBox());
    }
    if (!boxes.length) boxes.push({ x: 0, y: 0, width: DATA.map.size[0], height: DATA.map.size[1] });
    const left = Math.min(...boxes.map((box) => box.x));
    const top = Math.min(...boxes.map((box) => box.y));
    const width = Math.max(...boxes.map((box) => box.x + box.width)) - left;
    const height = Math.max(...boxes.map((box) => box.y + box.height)) - top;
    const margin = (view.parent ? 0.04 : 0.005) * Math.max(width, height);
    svg.setAttribute("viewBox", [left - margin, top - margin, width + 2 * margin, height + 2 * margin].join(" "));
    svg.classList.toggle("close", Boolean(view.parent) || paths.size < 500);
    byId("zoom").value = view.parent;
    scalePatterns();
  }

  const areaUnder = (event) => AREA_BY_CODE.get(event.target.dataset?.area);

  function hover(event) {
    const area = event.type === "pointermove" && event.pointerType !== "touch" && areaUnder(event);
    const tooltip = byId("tooltip");
    tooltip.hidden = !area;
    byId("map-hovered").setAttribute("d", area ? outlines.get(area.code) : "");
    if (!area) return;
    const row = rowsOfWeek()[area.index];
    const lines = [estimateText(row), countsText(row), row.flags.length ? `Flags: ${row.flags.join(", ")}` : ""];
    tooltip.replaceChildren(element("strong", {}, row.label), ...lines.map((line) => element("div", {}, line)));
    tooltip.style.left = `${Math.min(event.clientX + 14, innerWidth - tooltip.offsetWidth - 8)}px`;
    tooltip.style.top = `${Math.min(event.clientY + 16, innerHeight - tooltip.offsetHeight - 8)}px`;
  }

  for (const [colouring, { name }] of Object.entries(COLOURINGS)) {
    byId("views").append(element("button", { value: colouring, onclick: () => change({ colouring }) }, name));
  }
  byId("views").hidden = Object.keys(COLOURINGS).length < 2;
  byId("zoom").append(...parentOptions("Everywhere"));
  byId("zoom").addEventListener("change", (event) => change({ parent: event.target.value }));
  byId("zoom-label").hidden = PARENTS.length < 2;
  svg.addEventListener("pointermove", hover);
  svg.addEventListener("pointerleave", hover);
  svg.addEventListener("click", (event) => {
    if (areaUnder(event)) choose(areaUnder(event));
    hover(event);
  });
  new ResizeObserver(scalePatterns).observe(svg.parentElement);
  onChange(["week", "colouring"], paint);
  onChange(["parent"], zoom);
  onChange(["area"], () => byId("map-chosen").setAttribute("d", outlines.get(view.area?.code) ?? ""));
}
