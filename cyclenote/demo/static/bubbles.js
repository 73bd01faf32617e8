// Builds the elements of a message. Text only ever enters the page as text nodes.

const TAGS = { bold: "b", italic: "i", underline: "u", strikethrough: "s", code: "code", pre: "code" };
const COMMAND = /((?<![\w/<>])\/\w{1,64}(?![\w/<>]))/;

export function element(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

export function buttonRows(rows, press) {
  const button = (key) =>
    key.url ? link(key.url, key.text) : element("button", { onclick: (event) => press(key, event.currentTarget) }, key.text);
  return rows.map((row) => element("div", { className: "row" }, ...row.map(button)));
}

export function bubble(message, actions) {
  const body = element(
    "div",
    { className: "bubble" },
    element("span", { className: "unseen" }, message.fromBot ? "Cyclenote: " : "You: "),
    ...attachment(message),
    element("span", { className: "text", dir: "auto" }, ...formatted(message, actions.say)),
    element("span", { className: "time" }, message.time),
  );
  const rows = buttonRows(message.keyboard, (key, button) => actions.tap(message.id, key.callback_data, button));
  const className = `message ${message.fromBot ? "bot" : "own"}${rows.length ? " with-buttons" : ""}`;
  return element("div", { className, tabIndex: -1 }, body, ...rows);
}

function link(href, ...children) {
  return /^https?:\/\//.test(href)
    ? element("a", { href, target: "_blank", rel: "noopener noreferrer" }, ...children)
    : element("span", {}, ...children);
}

function attachment({ kind, file }) {
  if (kind === "text") return [];
  if (kind === "photo") return [element("img", { src: file.url, alt: "Picture" })];
  if (!file) return [element("i", {}, `Shared a ${kind}`)];
  const size = element("small", {}, `${Math.ceil(file.size / 1024).toLocaleString("en")} KB`);
  return [element("a", { className: "document", href: file.url, download: file.name }, file.name, size)];
}

// Entities may nest, so the text is cut at every edge and each piece wrapped in all that cover it.
function formatted({ text, entities }, say) {
  const edges = entities.flatMap(({ offset, length }) => [offset, offset + length]);
  const cuts = [...new Set([0, text.length, ...edges])].sort((a, b) => a - b);
  return cuts.slice(1).flatMap((end, index) => {
    const start = cuts[index];
    const covering = entities.filter(({ offset, length }) => offset <= start && end <= offset + length);
    return covering.reduce(wrap, withCommands(text.slice(start, end), say));
  });
}

function wrap(nodes, { type, url }) {
  if (type === "text_link") return [link(url, ...nodes)];
  return type in TAGS ? [element(TAGS[type], {}, ...nodes)] : nodes;
}

function withCommands(text, say) {
  const command = (name) => element("button", { className: "command", onclick: () => say(name) }, name);
  return text.split(COMMAND).map((piece, index) => (index % 2 ? command(piece) : piece));
}
