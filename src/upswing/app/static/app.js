// Sends the forms and files, and shows the page that comes back. All words come from the page.
// A plain form would not do: under no-referrer it hides its origin, and the server refuses it.
"use strict";

const PAUSE = 400; // ms after a change, so that arrowing through a list reads the file once
const POLL = 600;
const main = () => document.querySelector("main");
const tell = (id, text) => { document.getElementById(id).textContent = text; };

let latest = 0; // Only the answer to the last thing that the user did is shown.
let isPressed = false; // A double click would send the form again as it was, and so undo the first.
let timer;
let queue = Promise.resolve();

function show(html) {
  const fresh = new DOMParser().parseFromString(html, "text/html");
  const heading = () => main().querySelector("[tabindex='-1']");
  const [before, said] = [heading(), heading().textContent];
  document.documentElement.lang = fresh.documentElement.lang;
  document.title = fresh.title;
  morph(document.body, fresh.body);
  if (heading() === before && heading().textContent === said) return;
  // Someone who is working through the lists is told, and not taken away from them.
  if (document.activeElement.matches("select, textarea, .field input")) tell("status", heading().textContent);
  else {
    heading().focus({ preventScroll: true });
    scrollTo(0, 0);
  }
}

function setBusy(busy) {
  document.documentElement.classList.toggle("busy", busy);
  tell("status", busy ? main().dataset.working : "");
}

async function exchange(turn, address, options) {
  const words = { ...main().dataset };
  const response = await fetch(address, options).catch(() => null);
  const html = response?.ok ? await response.text().catch(() => null) : null;
  if (turn !== latest) return;
  isPressed = false;
  setBusy(false);
  if (html === null) return tell("alert", response?.status === 413 ? words.tooLarge : words.gone);
  show(html);
  watch();
}

function watch() {
  if ("changing" in main().dataset) timer = setTimeout(() => exchange(latest, "./"), POLL);
}

function begin() {
  clearTimeout(timer);
  tell("alert", "");
  setBusy(true);
  return ++latest;
}

function send(address, body) {
  const turn = begin();
  const post = () => exchange(turn, address, { method: "POST", body });
  queue = address === "quit" ? post() : queue.then(post);
}

// The multipart form of FormData would rewrite the quotes and line ends in a column's name.
const submit = (form, button) => send(form.getAttribute("action"), new URLSearchParams(new FormData(form, button)));

function upload(role, files) {
  if (!files.length || !main().dataset.limit) return;
  if (files.reduce((size, file) => size + file.size, 0) > Number(main().dataset.limit)) {
    return tell("alert", main().dataset.tooLarge);
  }
  const body = new FormData();
  body.set("role", role);
  for (const file of files) body.append("files", file);
  send("files", body);
}

document.addEventListener("submit", (event) => {
  event.preventDefault();
  const question = event.target.dataset.confirm;
  if ((isPressed && event.submitter?.id !== "quit") || (question && !confirm(question))) return;
  isPressed = Boolean(event.submitter?.id);
  submit(event.target, event.submitter);
});

document.addEventListener("input", ({ target }) => {
  if (!target.closest("[data-live]") || target.closest("[data-still]") || !target.validity.valid) return;
  begin();
  timer = setTimeout(() => submit(target.form), PAUSE);
});

document.addEventListener("change", ({ target }) => {
  if (target.type !== "file") return;
  upload(target.form.dataset.role, [...target.files]);
  target.value = ""; // so that the same file, once mended, can be chosen again
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.documentElement.classList.toggle("dragging", name === "dragover");
    if (name === "drop") upload(event.target.closest?.("[data-role]")?.dataset.role ?? "counts", [...event.dataTransfer.files]);
  });
}

watch();
