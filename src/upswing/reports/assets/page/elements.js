// Elements, and the parts and blocks of parts.js as elements. Text from the data only ever enters the page as a text node.
"use strict";

const byId = (id) => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null) node.setAttribute(name, value);
  }
  node.append(...children.filter((child) => child !== null && child !== false));
  return node;
}

const element = (tag, attributes = {}, ...children) => fill(document.createElement(tag), attributes, children);
const svgElement = (tag, attributes = {}, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function partElement(part) {
  if (typeof part === "string") return part;
  if (part.sparkline) return sparkline(...part.sparkline);
  if (part.colour) return element("i", { class: "key", style: `background:${part.colour}` });
  if ("pattern" in part) return element("i", { class: `key ${part.pattern}` });
  if (part.area) return element("button", { class: "link", onclick: () => choose(part.area) }, part.text);
  if (part.report) return element("button", { class: "link", onclick: () => openReport(part.report) }, part.text);
  if (part.isStrong) return element("strong", {}, part.text);
  return element("span", { class: part.isAlarm ? "flag alarm" : "flag", title: part.meaning }, part.text);
}

const partElements = (parts) => [parts].flat().filter(Boolean).map(partElement);

// `headerOf` gives the attributes and the content of a column's header.
function tableOf(columns, rows, headerOf = (column) => [{}, column.title]) {
  const side = (column) => ["number", "extra", "wide", "wraps"].filter((kind) => column[kind]).join(" ") || null;
  const header = (column) => {
    const [attributes, content] = headerOf(column);
    return element("th", { scope: "col", class: side(column), ...attributes }, content);
  };
  const cell = (row, column, place) =>
    element(
      place ? "td" : "th",
      { scope: place ? null : "row", class: side(column) },
      ...partElements(column.show(row)),
    );
  return element(
    "table",
    {},
    element("thead", {}, element("tr", {}, ...columns.map(header))),
    element(
      "tbody",
      {},
      ...rows.map((row) => element("tr", {}, ...columns.map((column, place) => cell(row, column, place)))),
    ),
  );
}

function listOf({ id, items, numbered }) {
  const item = ({ name, figure, notes }) =>
    element(
      "li",
      {},
      ...partElements(name),
      numbered && element("span", { class: "rise" }, figure),
      element("span", { class: "small muted" }, ...partElements(notes)),
    );
  return element(numbered ? "ol" : "ul", { id, class: numbered ? null : "findings" }, ...items.map(item));
}

function blockElement(block) {
  if (block.type === "heading") return element("h3", {}, block.text);
  if (block.type === "list") return listOf(block);
  if (block.type === "table") return tableOf(block.columns, block.rows);
  return element("p", { class: block.small ? "muted small" : null }, ...partElements(block.parts));
}

const drawBlocks = (id, blocks) => byId(id).replaceChildren(...blocks.filter(Boolean).map(blockElement));
