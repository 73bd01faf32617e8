// Keeps the conversation on the screen the same as the server's.

import { bubble, herBubble, markTapped } from "./bubbles.js";
import { delivery, flush, noteReply, onItsWay, send } from "./outbox.js";
import { $, about, announce, el, formatted, on, say, toast } from "./page.js";
import { clearNotifications } from "./push.js";
import { backOff, call } from "./server.js";

const MOST_MESSAGES = 200;
const shown = new Map();
export const chat = { status: undefined, lastText: "" };
let revision = null;
let hasNews = false;
let isFailing = false;
// Whoever holds this is the one loop that asks for changes.
let listener = null;

export function openChat() {
  $("title").textContent = about.title ?? say("name");
  [$("cover").hidden, $("chat").hidden] = [true, false];
  $("cover").replaceChildren();
  listen();
  flush();
  showOutbox();
}

export function closeChat() {
  stopListening();
  shown.clear();
  for (const id of ["messages", "unsent", "title"]) $(id).replaceChildren();
  [revision, chat.status, $("text").value, $("chat").hidden, $("toast").hidden] = [null, undefined, "", true, true];
}

function stopListening() {
  listener?.stopper?.abort();
  listener = null;
}

async function listen() {
  stopListening();
  if ($("chat").hidden || document.hidden) return;
  const me = (listener = {});
  for (let failures = 0; listener === me; ) {
    const began = Date.now();
    try {
      // After a failure it asks for everything, which is answered at once and so shows that the server is back.
      const path = revision === null || isFailing ? "changes" : `changes?since=${revision}`;
      const changes = await call(path, undefined, { seconds: 55, stopper: (me.stopper = new AbortController()) });
      if (listener !== me) return;
      [failures, isFailing] = [0, false];
      if (changes) apply(changes);
      else if (Date.now() - began < 1000) await backOff(3);
    } catch {
      if (listener !== me) return;
      isFailing = failures > 0 || !navigator.onLine;
      showOutbox();
      await backOff(failures++);
    }
  }
}

let firstUnread = null;

function apply(changes) {
  const [hadFocus, before] = [$("messages").contains(document.activeElement), chat.status];
  const fresh = changes.messages.filter((each) => !each.toast && !isShown(each));
  const isNews = changes.revision !== revision;
  if (changes.whole) for (const id of shown.keys()) if (!changes.messages.some((each) => each.id === id)) remove(id);
  for (const message of fresh) add(message, revision !== null);
  if (fresh.length) firstUnread = revision === null ? null : fresh[fresh.findLastIndex((each) => each.hers) + 1]?.id;
  for (const id of [...shown.keys()].slice(0, -MOST_MESSAGES)) remove(id);
  for (const message of changes.messages) if (message.toast) toast(message.toast);
  labelDays();
  [revision, chat.status] = [changes.revision, changes.status];
  chat.lastText = fresh.findLast((each) => each.text)?.text ?? chat.lastText;
  if (isNews) noteReply();
  showOutbox();
  if (fresh.length) reveal();
  if (hadFocus && fresh.length) shown.get(fresh.at(-1).id).node.focus({ preventScroll: true });
  hasNews ||= changes.messages.some((each) => each.news);
  tellSeen();
  if (changes.language && changes.language.replace("_", "-") !== about.language) announce("language");
  if (chat.status !== before) announce("status");
}

function isShown({ id, revision: its }) {
  return shown.get(id)?.message.revision === its;
}

function add(message, isNew) {
  remove(message.id);
  const node = bubble(message);
  node.classList.toggle("is-new", isNew);
  shown.set(message.id, { message, node });
  $("messages").append(node);
}

function remove(id) {
  shown.get(id)?.node.remove();
  shown.delete(id);
}

// Only what is wrong is changed, since a screen reader reads out whatever is added.
function labelDays() {
  const wanted = new Set();
  let last;
  for (const { message, node } of shown.values()) {
    const day = new Date(message.at).toDateString();
    if (day === last) continue;
    if (node.previousElementSibling?.dataset.day !== day) {
      const name = formatted(message.at, { weekday: "long", day: "numeric", month: "long" });
      node.before(el("p", { class: "day", "data-day": day }, name));
    }
    wanted.add(node.previousElementSibling);
    last = day;
  }
  for (const label of $("messages").querySelectorAll(".day")) if (!wanted.has(label)) label.remove();
}

// To the end; but what is taller than the screen is read from its top, so that a question cannot hide advice.
function reveal() {
  const last = $("unsent").lastElementChild ?? shown.get(firstUnread)?.node ?? $("messages").lastElementChild;
  if (last) $("scroller").scrollTop = last.offsetTop - 8;
}

async function tellSeen() {
  if (!hasNews || document.hidden || revision === null) return;
  hasNews = false;
  clearNotifications();
  await call("seen", { revision }).catch(() => (hasNews = true));
}

function showOutbox() {
  const waiting = onItsWay();
  for (const { message, node } of shown.values()) {
    if (message.rows?.length) markTapped(node, waiting.filter((each) => each.message === message.id));
  }
  const echoed = new Set([...shown.values()].map(({ message }) => message.id_on_page));
  const typed = $("chat").hidden ? [] : waiting.filter((each) => each.kind === "text" && !echoed.has(each.id));
  const ids = typed.map((each) => each.id).join();
  if (ids !== $("unsent").dataset.ids || typed.length !== $("unsent").childElementCount) {
    $("unsent").dataset.ids = ids;
    $("unsent").replaceChildren(...typed.map(({ text }) => herBubble(text, el("span", { class: "when" }, say("waiting")))));
    if (typed.length) reveal();
  }
  $("offline").hidden = !(isFailing || delivery.isFailing);
}

$("composer").addEventListener("submit", (event) => {
  event.preventDefault();
  const text = $("text").value.trim();
  $("text").value = "";
  if (text) send({ kind: "text", text });
});
on("outbox", showOutbox);
on("grown", reveal);
// The server took what she sent and no reply has come, so the connection that waits for one may be dead.
on("unanswered", listen);
addEventListener("online", listen);
document.addEventListener("visibilitychange", () => (listen(), announce("retry"), tellSeen()));
// As when her keyboard opens.
new ResizeObserver(reveal).observe($("scroller"));
