// The table of every area, or of the totals: sorting, filters and pages.
"use strict";

const ALARM_FILTER = "alarm";

function setUpExplorer() {
  const sorting = { title: null, descending: true };
  let [page, ofTotals] = [0, false];
  const columns = () => areaColumns(view.report, view.period, ofTotals);
  const sortedBy = (all) => all.find(({ title }) => title === sorting.title) ?? all.find(({ first }) => first);

  function chosenRows() {
    const [text, word] = [folded(byId("filter-text").value), byId("filter-trend").value];
    const kept = (row) =>
      row.isTotal === ofTotals &&
      row.searchText.includes(text) &&
      (ofTotals || !view.parent || row.parent === view.parent);
    const hasWord = (row) => !word || (word === ALARM_FILTER ? row.alarm : statusWord(row) === word);
    return sortedRows(
      view.report.rows(view.period).filter(kept).filter(hasWord),
      sortedBy(columns()),
      sorting.descending,
    );
  }

  function sortBy(column, isSorted) {
    Object.assign(sorting, { title: column.title, descending: isSorted ? !sorting.descending : !column.text });
    draw(0);
    document.querySelector("#explorer [aria-sort] button").focus();
  }

  function draw(wantedPage) {
    const [rows, all] = [chosenRows(), columns()];
    const lastPage = Math.max(0, Math.ceil(rows.length / PAGE_SIZE) - 1);
    page = Math.min(wantedPage, lastPage);
    const shown = rows.slice(page * PAGE_SIZE, (page + 1) * PAGE_SIZE);
    const header = (column) => {
      const isSorted = column === sortedBy(all);
      const order = isSorted ? (sorting.descending ? "descending" : "ascending") : null;
      return [
        { "aria-sort": order },
        column.key ? element("button", { onclick: () => sortBy(column, isSorted) }, column.title) : column.title,
      ];
    };
    byId("table").replaceChildren(tableOf(all, shown, header));
    byId("page-note").textContent = pageNote(page * PAGE_SIZE, rows.length, ofTotals);
    byId("previous").disabled = page === 0;
    byId("next").disabled = page === lastPage;
    byId("download").disabled = !rows.length;
    for (const button of byId("kinds").children)
      button.setAttribute("aria-pressed", (button.value === "totals") === ofTotals);
  }

  function reset() {
    const { report } = view;
    const words = new Set(report.periods.flatMap((period) => report.rows(period).map(statusWord)));
    const choices = [
      ALARM_FILTER,
      ...[...[...TREND_WORDS].reverse(), ...BLANKS.keys()].filter((word) => words.has(word)),
    ];
    byId("filter-trend").replaceChildren(
      element("option", { value: "" }, gettext("Every trend")),
      ...choices.map((word) => element("option", { value: word }, capitalised(gettext(word)))),
    );
    byId("kinds").hidden = report.areas.filter((area) => area.isTotal).length < 2;
    byId("explorer-title").textContent = areasTitle(report);
    ofTotals = false;
  }

  byId("kinds").addEventListener("click", (event) => {
    ofTotals = event.target.value === "totals";
    draw(0);
  });
  byId("filter-text").addEventListener("input", () => draw(0));
  byId("filter-trend").addEventListener("change", () => draw(0));
  byId("previous").addEventListener("click", () => draw(page - 1));
  byId("next").addEventListener("click", () => draw(page + 1));
  byId("download").addEventListener("click", () => download(chosenRows()));
  onChange([], reset);
  onChange(["parent"], () => draw(0));
  onChange(["period"], () => draw(page));
}
