// The search box: a combobox that works by keyboard alone.
"use strict";

const MOST_MATCHES = 8;

function setUpSearch() {
  const input = byId("search");
  const list = byId("matches");
  let matches = [];
  let active = 0;

  function show() {
    const option = (area, place) =>
      element(
        "li",
        { id: `match-${place}`, role: "option", "aria-selected": place === active, onclick: () => take(area) },
        area.label,
      );
    list.replaceChildren(
      ...(matches.length
        ? matches.map(option)
        : [element("li", { class: "muted", role: "option", "aria-disabled": true }, gettext("No such area"))]),
    );
    list.hidden = !input.value.trim() || document.activeElement !== input;
    input.setAttribute("aria-expanded", !list.hidden);
    input.setAttribute("aria-activedescendant", matches.length && !list.hidden ? `match-${active}` : "");
  }

  function find() {
    const wanted = folded(input.value);
    const closeness = (area) => (folded(area.name) === wanted ? 2 : Number(area.searchText.startsWith(wanted)));
    matches = view.report.areas
      .filter((area) => wanted && area.searchText.includes(wanted))
      .map((area) => [closeness(area), area])
      .sort(
        (one, other) =>
          other[0] - one[0] || one[1].isStopped - other[1].isStopped || other[1].population - one[1].population,
      )
      .slice(0, MOST_MATCHES)
      .map(([, area]) => area);
    active = 0;
    show();
  }

  function take(area) {
    input.value = "";
    find();
    choose(area);
  }

  input.addEventListener("input", find);
  input.addEventListener("blur", show);
  list.addEventListener("mousedown", (event) => event.preventDefault()); // Keeps the list open for the click.
  input.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!matches.length) return;
    if (event.key === "Enter") take(matches[active]);
    if (move) {
      event.preventDefault();
      active = (active + move + matches.length) % matches.length;
      show();
    }
  });
}
