// How one message looks. The server says what it holds and what each button sends.

import { send } from "./outbox.js";
import { $, button, closeSheet, el, explain, field, form, formatted, openSheet, pictureOf, say, toast } from "./page.js";
import { call } from "./server.js";

// The data of a button that only fills a place, as in a calendar.
const NOTHING = "-";
const ARROWS = { "‹": "earlier", "›": "later" };
// The next question appears under her finger, and a double tap must not answer it.
const SETTLE_MILLISECONDS = 500;
// No look-behind, which an iPhone before iOS 16.4 cannot read.
const LINKS = /(https:\/\/[^\s<>"]*[^\s<>".,;:!?)”]|\B\/[a-z]{3,}\b(?!\/))/;

export function bubble(message) {
  const when = el("time", { class: "when", datetime: message.at }, formatted(message.at, { timeStyle: "short" }));
  if (message.hers) return herBubble(message.hers, when);
  const paragraphs = message.text.split("\n\n").map((text) => {
    const isStrong = message.bold && `\n\n${message.bold}\n\n`.includes(`\n\n${text}\n\n`);
    return el("p", { dir: "auto", class: isStrong ? "strong" : null }, withLinks(text));
  });
  const asks = message.rows.length > 0;
  const parts = [paragraphs, message.file && file(message.file), asks && buttons(message), when];
  return el("article", { class: asks ? "bubble asks" : "bubble", tabindex: -1 }, ...parts);
}

export function herBubble(text, note) {
  const whose = el("span", { class: "unseen" }, say("you"));
  return el("article", { class: "bubble hers" }, whose, el("p", { dir: "auto" }, text), note);
}

// Shows which button she has tapped, and rests the others until the answer comes.
export function markTapped(node, taps) {
  const all = [...node.querySelectorAll(".buttons button")];
  const chosen = all.find((each) => taps.some(({ text }) => each.dataset.sends === text));
  for (const each of all) {
    each.classList.toggle("chosen", each === chosen);
    if (chosen) each.setAttribute("aria-disabled", "true");
    else each.removeAttribute("aria-disabled");
  }
}

function withLinks(text) {
  return text.split(LINKS).map((part, index) => {
    if (index % 2 === 0) return part;
    if (!part.startsWith("/")) return el("a", { href: part, target: "_blank", rel: "noreferrer" }, part);
    const click = (event) => (event.preventDefault(), send({ kind: "text", text: part }));
    return el("a", { href: "#", dir: "ltr", click }, part);
  });
}

function buttons(message) {
  const rows = message.rows.map((row) =>
    el("div", { class: row.length > 4 ? "row narrow" : "row" }, row.map(([label, data]) => choice(message, label, data))),
  );
  const own = message.picker && picker(message);
  return el("div", { class: "buttons" }, own && el("div", { class: "row" }, own), rows);
}

function choice(message, label, data) {
  if (data === NOTHING) return el("span", {}, label === "·" ? "" : label);
  const node = button(label, () => node.hasAttribute("aria-disabled") || tap(message, data));
  node.dataset.sends = data;
  if (label in ARROWS) node.setAttribute("aria-label", say(ARROWS[label]));
  else node.dir = "auto";
  return node;
}

function tap(message, data) {
  $("scroller").classList.add("is-settling");
  setTimeout(() => $("scroller").classList.remove("is-settling"), SETTLE_MILLISECONDS);
  send({ kind: "tap", message: message.id, text: data });
}

function picker(message) {
  const { kind, data } = message.picker;
  if (kind === "zone") {
    const zone = Intl.DateTimeFormat().resolvedOptions().timeZone;
    const node = zone && choice(message, say("zone", { zone: zone.replaceAll("_", " ") }), data + zone);
    node?.classList.add("picker");
    return node;
  }
  // An iPhone reports today as chosen the moment that its picker opens, so she confirms.
  const take = ({ value }) => (closeSheet(), tap(message, data + value));
  const open = () => {
    openSheet(say(kind), form(say("save"), take, [field(say(kind), { name: "value", type: kind })]));
    $("sheet").querySelector("input").focus();
  };
  return button(say(kind), open, "picker");
}

function file({ number, name, description }) {
  const fetched = () => call(`files/${number}`, undefined, { seconds: 120, raw: true });
  const save = async () => {
    try {
      el("a", { href: URL.createObjectURL(await fetched()), download: name }).click();
    } catch (fault) {
      toast(explain(fault));
    }
  };
  const node = el("div", { class: "file" }, ...(name ? [button(say("download", { name }), save)] : []));
  if (description) {
    const instead = (fault) => fault.status === 404 && node.replaceChildren(el("p", { class: "soft" }, say("fileGone")));
    fetched().then((bytes) => node.prepend(pictureOf(bytes, description)), instead);
  }
  return node;
}
