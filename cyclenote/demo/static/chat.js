// Keeps the page in step with the chat on the server, which holds all the state.

import { bubble, buttonRows, element } from "/bubbles.js";

const $ = (id) => document.getElementById(id);
const log = $("messages");
const shown = new Map();
const drawn = new Map();
let toastSeen;
let toastTimer;
let following = true;

async function post(action, body = "{}") {
  try {
    const response = await fetch(`/chat/${action}`, { method: "POST", headers: { "X-Chat-Page": "1" }, body });
    if (!response.ok) toast(await response.text());
    return response.ok;
  } catch {
    toast("That did not go through. Is the demo still running?");
    return false;
  }
}

function say(text) {
  showMenu(false);
  return post("say", JSON.stringify({ text }));
}

function tap(message, data, button) {
  button.animate({ opacity: [0.4, 1] }, 500);
  post("tap", JSON.stringify({ message, data }));
}

function toast(text) {
  $("toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("toast").textContent = ""), 4000);
}

function showMenu(open) {
  $("menu").hidden = !open;
  $("menu-button").ariaExpanded = open;
  if (open) $("menu").firstElementChild.focus();
}

// Redrawing what has not changed would lose the focus and make screen readers repeat it.
function whenChanged(name, value, draw) {
  const signature = JSON.stringify(value);
  if (drawn.get(name) !== signature) draw(value);
  drawn.set(name, signature);
}

function drawMessages(messages) {
  const wanted = new Map();
  messages.forEach((message, index) => {
    if (message.day !== messages[index - 1]?.day) {
      wanted.set(`day ${message.key}`, [message.day, () => element("p", { className: "day" }, message.day)]);
    }
    wanted.set(message.key, [`${message.edits} ${message.time}`, () => bubble(message, { say, tap })]);
  });
  for (const [key, { node }] of shown) {
    if (wanted.has(key)) continue;
    node.remove();
    shown.delete(key);
  }
  let previous = null;
  for (const [key, [signature, build]] of wanted) {
    if (shown.get(key)?.signature !== signature) {
      shown.set(key, { signature, node: place(build(), shown.get(key)?.node, previous) });
    }
    previous = shown.get(key).node;
  }
}

function place(node, old, previous) {
  if (old) {
    const hadFocus = old.contains(document.activeElement);
    old.replaceWith(node);
    if (hadFocus) node.focus({ preventScroll: true });
  } else {
    log.insertBefore(node, previous ? previous.nextSibling : log.firstChild);
    node.classList.add("new");
    following = true;
  }
  return node;
}

function drawStart(started) {
  const hadFocus = document.activeElement === $("start");
  $("start").hidden = $("welcome").hidden = started;
  $("composer").hidden = !started;
  if (started && hadFocus) $("text").focus();
}

function drawKeyboard(rows) {
  const press = (key) => (key.request_location ? $("places").showModal() : say(key.text));
  $("keyboard").replaceChildren(...buttonRows(rows, press));
  $("keyboard").hidden = !rows.length;
}

function drawMenu(commands) {
  const choose = (text) => say(text).then(() => $("text").focus());
  const entry = ({ command, description }) =>
    element("button", { onclick: () => choose(`/${command}`) }, element("b", {}, `/${command}`), " ", description);
  $("menu").replaceChildren(...commands.map(entry));
  $("menu-button").hidden = !commands.length;
}

function drawConsole({ url, login }) {
  $("console").hidden = !url;
  $("console").href = url ?? "";
  $("login").textContent = login ?? "";
}

function drawToast(answer) {
  // The first state may hold a toast from before the page was reloaded.
  if (answer && toastSeen !== undefined && answer.id !== toastSeen) {
    if (answer.alert) {
      $("alert-text").textContent = answer.text;
      $("alert").showModal();
    } else toast(answer.text);
  }
  toastSeen = answer?.id ?? null;
}

function draw(state) {
  for (const part of ["time", "day", "zone"]) $(part).textContent = state.now[part];
  whenChanged("hint", state.hint, (hint) => ($("hint").textContent = hint));
  whenChanged("console", state.console, drawConsole);
  whenChanged("started", state.messages.length > 0, drawStart);
  whenChanged("keyboard", state.keyboard, drawKeyboard);
  whenChanged("commands", state.commands, drawMenu);
  drawMessages(state.messages);
  drawToast(state.toast);
  followNewest();
}

function followNewest() {
  if (following) log.scrollTop = log.scrollHeight;
}

async function followChat() {
  let seen = "";
  for (;;) {
    const state = await fetch(`/chat/state?seen=${seen}`).then((response) => response.json()).catch(() => null);
    $("offline").hidden = Boolean(state);
    if (state) draw(state);
    else await new Promise((resolve) => setTimeout(resolve, 1000));
    seen = state?.version ?? "";
  }
}

log.onscroll = () => (following = log.scrollHeight - log.scrollTop - log.clientHeight < 40);
log.addEventListener("load", () => (log.scrollTop = log.scrollHeight), true);
log.onclick = () => showMenu(false);
new ResizeObserver(followNewest).observe(log);

$("start").onclick = () => post("start");
$("menu-button").onclick = () => showMenu($("menu").hidden);
$("menu").onkeydown = ({ key }) => {
  if (key !== "Escape") return;
  showMenu(false);
  $("menu-button").focus();
};
$("composer").onsubmit = async (event) => {
  event.preventDefault();
  const text = $("text").value.trim();
  $("text").value = "";
  if (text && !(await say(text))) $("text").value ||= text;
};
$("attach").onclick = () => $("file").click();
$("file").onchange = async () => {
  const [file] = $("file").files;
  if (file) await post(`document?name=${encodeURIComponent(file.name)}`, file);
  $("file").value = "";
};
$("places").onsubmit = ({ submitter }) => {
  const [latitude, longitude] = submitter.value.split(",");
  if (longitude) post("location", JSON.stringify({ latitude, longitude }));
};

const controls = document.querySelectorAll("[data-control]");
for (const button of controls) {
  button.onclick = async () => {
    if (button.ariaDisabled === "true") return;
    controls.forEach((each) => (each.ariaDisabled = true));
    await post(button.dataset.control);
    controls.forEach((each) => (each.ariaDisabled = false));
  };
}

followChat();
