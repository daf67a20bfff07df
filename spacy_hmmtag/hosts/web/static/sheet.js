// Draws a view from the server. The corpus's text only ever goes into textContent and value.

export const COLUMNS = ["upos", "xpos", "lemma", "feats"];
const LABELS = { form: "Word", upos: "UPOS", xpos: "XPOS", lemma: "Lemma", feats: "Features" };
const RIGHT_TO_LEFT = /[\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc\u{10800}-\u{10fff}\u{1e800}-\u{1efff}]/gu;

// Inputs are slow to make and to lay out, so the rows of one sentence serve the next.
let wordRows = [];

export const byId = (id) => document.getElementById(id);
export const wordsOf = (draft) => draft.rows.filter((row) => !/[-.]/.test(row.id));
export const inputAt = (word, column) =>
  wordRows[word]?.isConnected ? wordRows[word].querySelector(`.${column} input`) : null;

const wrappable = (features) => features.replaceAll("|", "|\u200b");

function element(name, properties, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

// By most of the letters, as a sentence in Hebrew may start with a name in Latin ones.
function directionOf(text) {
  const count = (pattern) => text.match(pattern)?.length ?? 0;
  return 2 * count(RIGHT_TO_LEFT) > count(/\p{L}/gu) ? "rtl" : "ltr";
}

export function say(text, isError = false) {
  Object.assign(byId("message"), { textContent: text, className: isError ? "error" : "" });
}

export function draw(view, columns) {
  // What was typed and not yet taken over is no edit of this view.
  for (const input of byId("rows").querySelectorAll("input")) input.dataset.shown = input.value;
  document.activeElement.blur();
  byId("sheet").scrollTop = 0; // first, as this lays out whatever has changed
  const [done, total] = view.progress;
  const shares = columns.filter((column) => column in view.accuracy);
  const scores = shares.map((each) => `${LABELS[each]} ${Math.round(100 * view.accuracy[each])}%`);
  document.title = byId("file").textContent = view.file;
  byId("number").value = view.number;
  byId("state").textContent = view.is_done ? "✓ checked" : "";
  Object.assign(byId("bar"), { max: total, value: done });
  byId("progress").textContent = `${done.toLocaleString("en")} of ${total.toLocaleString("en")} done`;
  byId("accuracy").textContent = scores.length ? `Lately right: ${scores.join(" · ")}` : "";
  ["back", "skip"].forEach((name, side) => {
    document.querySelector(`[data-command="${name}"]`).disabled = !view.steps[side];
  });
  for (const box of document.querySelectorAll("#columns input")) {
    box.checked = columns.includes(box.value);
    document.querySelector(`th.${box.value}`).hidden = !box.checked;
  }
  const direction = directionOf(view.draft.rows.map((row) => row.form).join(""));
  ["before", "after"].forEach((id, side) => (byId(id).textContent = view.around[side] ?? ""));
  byId("text").dir = byId("sheet").className = direction;
  drawRows(view, columns, direction);
  fill(view, columns);
}

function wordRow(word, columns) {
  const cells = ["form", ...columns].map((column) => {
    const ariaLabel = `${LABELS[column]} of word ${word + 1}`;
    const input = element("input", { dir: "ltr", ariaLabel, spellcheck: false, autocomplete: "off" });
    Object.assign(input.dataset, { word, column });
    const wrapped = column === "feats" ? [element("span", { ariaHidden: true })] : [];
    return element("td", { className: column }, input, ...wrapped);
  });
  return element("tr", {}, element("td", {}, word + 1), ...cells);
}

function drawRows(view, columns, direction) {
  const body = byId("rows");
  if (body.dataset.columns !== `${columns}`) wordRows = [];
  body.dataset.columns = columns;
  const words = wordsOf(view.draft);
  const rows = view.draft.rows.filter((row) => !row.id.includes(".")).map((row) => {
    const word = words.indexOf(row);
    if (word >= 0) return (wordRows[word] ??= wordRow(word, columns));
    const token = element("td", { dir: direction }, row.form);
    const rest = element("td", { colSpan: columns.length }, row.is_new ? "One token only if you respell its parts" : "");
    return element("tr", { className: "range" }, element("td", {}, row.id), token, rest);
  });
  for (const row of [...body.children]) if (!rows.includes(row)) row.remove();
  rows.forEach((row, at) => body.children[at] === row || body.insertBefore(row, body.children[at] ?? null));
  for (const input of body.querySelectorAll(`:is(.form, .lemma) input:not([dir=${direction}])`)) {
    input.dir = direction;
  }
}

export const valueAt = (view, word, column) =>
  wordsOf(view.draft)[word][column] ?? view.cells[word][column].value;

// Writes the values and marks into the cells, but for one that the user is typing in.
export function fill(view, columns) {
  const tag = columns.find((column) => column === "upos" || column === "xpos");
  wordsOf(view.draft).forEach((row, word) => {
    for (const column of ["form", ...columns]) {
      const [input, value] = [inputAt(word, column), valueAt(view, word, column)];
      if (input.value === (input.dataset.shown ?? "") && input.value !== value) {
        input.value = value;
        if (input === document.activeElement) input.select();
      }
      input.dataset.shown = value;
      const wrapped = input.nextSibling;
      if (wrapped && wrapped.textContent !== wrappable(value)) wrapped.textContent = wrappable(value);
      const isDoubtful = view.cells[word][column]?.is_doubtful || (column === tag && !value);
      input.classList.toggle("doubtful", isDoubtful);
      input.classList.toggle("suggested", row[column] === null);
      input.classList.toggle("unknown", column === "form" && !view.cells[word].is_known);
    }
  });
}

export function drawSentence(view, current) {
  const parts = [];
  let covered = 0;
  for (const row of view.draft.rows.filter((each) => !each.id.includes("."))) {
    const [first, last = first] = row.id.split("-").map(Number);
    if (last <= covered) continue;
    covered = last;
    const span = element("span", { onclick: () => inputAt(first - 1, "form").focus() }, row.form);
    for (let word = first - 1; word < last; word++) {
      if (wordRows[word].querySelector(".doubtful")) span.classList.add("doubtful");
      if (word === current) span.classList.add("current");
    }
    parts.push(span, row.misc.split("|").includes("SpaceAfter=No") ? "" : " ");
  }
  byId("sentence").replaceChildren(...parts);
}

// The model's alternatives for a cell, and for UPOS the other tags.
export function choicesAt(view, word, column) {
  const likely = view.cells[word][column]?.choices ?? [];
  const others = column === "upos" ? view.known.upos : [];
  const isNew = (tag) => !likely.some(([value]) => value === tag);
  return [...likely, ...others.filter(isNew).map((tag) => [tag, undefined])];
}

export function drawChoices(view, word, column, choose) {
  const form = element("bdi", {}, wordsOf(view.draft)[word].form);
  byId("choosing").replaceChildren(`${LABELS[column]}: `, form);
  byId("note").textContent = column === "form"
    ? "After a split, you may respell the parts, as in au → à + le."
    : view.cells[word][column].note ?? "";
  const buttons = choicesAt(view, word, column).map(([value, share]) => {
    const label = element("bdi", {}, wrappable(value) || "none");
    const percent = element("small", {}, share ? `${Math.round(100 * share)}%` : "");
    const button = element("button", { tabIndex: -1, onclick: () => choose(value) }, label, percent);
    button.classList.toggle("other", share === undefined);
    button.classList.toggle("chosen", value === inputAt(word, column).value);
    return button;
  });
  byId("choices").replaceChildren(...buttons);
}
