// Brings the page into line with a new copy of it. What stays keeps its focus, its scrolling and its open state.
"use strict";

function morphAttributes(old, fresh) {
  const isUsers = (name) => name === "open";
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name) && !isUsers(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value && !isUsers(name)) old.setAttribute(name, value);
  }
}

function morphChildren(old, fresh) {
  const wanted = [...fresh.childNodes];
  const named = new Map([...old.children].filter((child) => child.id).map((child) => [child.id, child]));
  const unnamed = [...old.childNodes].filter((child) => !child.id);
  const kept = wanted.map((child) => {
    const match = child.id ? named.get(child.id) : unnamed.shift();
    if (match?.nodeName !== child.nodeName) return child;
    morph(match, child);
    return match;
  });
  for (const child of [...old.childNodes]) if (!kept.includes(child)) child.remove();
  // Moving an element would take its focus, so those that have a name stay, and the others move round them.
  let next = null;
  for (const child of kept.reverse()) {
    const stays = child.parentNode === old && (child.nextSibling === next || child.contains(document.activeElement));
    if (!stays) old.insertBefore(child, next);
    next = child;
  }
}

function morph(old, fresh) {
  if (old.nodeType !== Node.ELEMENT_NODE) {
    if (old.nodeValue !== fresh.nodeValue) old.nodeValue = fresh.nodeValue;
    return;
  }
  if (old.hasAttribute("data-own")) return;
  const { value, checked } = fresh;
  const changed = old.matches("input, textarea") && old.defaultValue !== fresh.defaultValue;
  morphAttributes(old, fresh);
  morphChildren(old, fresh);
  if (old.matches("[type=radio]")) old.checked = checked;
  else if (old.matches("select") || (changed && old !== document.activeElement)) old.value = value;
}
