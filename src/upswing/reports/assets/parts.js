// What the words are made into: blocks, with parts of a line in them. The page draws them, and `brief` flattens them.
// A part is a text or one of the objects below. Any false value stands for nothing, among parts and among blocks.
"use strict";

const colourKey = (colour) => ({ colour });
const patternKey = (pattern) => ({ pattern });
const strong = (text) => ({ text, isStrong: true });
const areaLink = (area, text = area.label) => ({ text, area });
const badge = (text, meaning = null, isAlarm = false) => ({ text, meaning, isAlarm, isBadge: true });
const flagBadge = (flag) => badge(flagLabel(flag), flagMeaning(flag));

const paragraph = (...parts) => ({ type: "text", parts, small: false });
const smallPrint = (...parts) => ({ type: "text", parts, small: true });
const heading = (text) => ({ type: "heading", text });
// An item has the parts of its `name` and of its `notes`, and in a numbered list a `figure`.
const listBlock = (id, items, numbered = false) => ({ type: "list", id, items, numbered });
// Each column has a `title`, and `show` gives the parts of a row's cell. The first column heads its row.
const tableBlock = (columns, rows) => ({ type: "table", columns: columns.filter(Boolean), rows });

// Keys and graphics fall away, and a badge is set off by brackets, or among its like by a comma.
function plainText(parts) {
  const worded = [parts].flat().filter((part) => part && (typeof part === "string" || "text" in part));
  if (worded.every((part) => part.isBadge)) return worded.map((part) => part.text).join(LANGUAGE.list.between);
  const texts = worded.map((part, place) =>
    part.isBadge ? (place ? ` (${part.text}) ` : captioned(capitalised(part.text), "")) : (part.text ?? part),
  );
  return texts.join("").replace(/ +/g, " ").trim();
}
