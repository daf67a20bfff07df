// Turns keys and clicks into requests. The server owns the file and the model.

import * as sheet from "./sheet.js";

const { COLUMNS, byId, inputAt, say, valueAt, wordsOf } = sheet;
const KEYS = {
  "Ctrl Enter": "accept", "Ctrl z": "undo", "Ctrl s": "save", PageUp: "back", PageDown: "skip",
  "Alt s": "splitWord", "Alt j": "joinWords", "Alt n": "splitSentence", "Alt m": "joinSentences",
  "Alt r": "suggestAll",
};
const CELL_KEYS = {
  Enter: "nextDoubt", ArrowDown: "down", ArrowUp: "up",
  "Alt ArrowDown": "nextChoice", "Alt ArrowUp": "previousChoice",
};

let view, columns;
let place = { word: 0, column: "form" }; // of the cell that last had the focus
let edits = []; // the views before each edit of this sentence
const changes = []; // this tab's changes to the file, each with the view before it
const unfinished = new Map(); // the views of sentences that were left with edits
let queue = Promise.resolve();
let hasUnseenValues = false; // whether any have arrived since the last key or click
let doubted; // the cell that Enter has just moved to

// Runs the tasks one after the other, so that keys may come faster than answers.
function enqueue(task) {
  queue = queue.then(task).catch((error) => say(error.message, true));
}

async function request(action, more = {}) {
  const { number, original, draft } = view ?? {};
  const body = JSON.stringify({ number, original, draft, ...more });
  const headers = { "Content-Type": "application/json" };
  const response = await fetch(`/${action}`, { method: "POST", headers, body }).catch(() => {
    throw new Error("hmmtag has stopped, so this was not saved. Start it again to go on.");
  });
  const answer = await response.json().catch(() => ({ error: "hmmtag failed. See its terminal." }));
  if (response.status === 409) show(await request("open"));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function show(next, { isEdit = false, focus } = {}) {
  if (isEdit) edits.push(view);
  else edits = [];
  view = next;
  hasUnseenValues = true;
  columns ??= COLUMNS.filter((column) => view.columns.includes(column));
  sheet.draw(view, columns);
  const first = document.querySelector("input.doubtful");
  const target = (focus && inputAt(focus.word, focus.column)) ?? first;
  if (target) target.focus();
  else {
    place = { word: 0, column: columns[0] ?? "form" };
    redraw();
    byId("accept").focus();
  }
}

function redraw() {
  sheet.fill(view, columns);
  sheet.drawSentence(view, place.word);
  sheet.drawChoices(view, place.word, place.column, choose);
}

// Takes over what was typed in the cell, and has the model fit the later suggestions to it.
function commit({ confirms = false } = {}) {
  const { word, column } = place;
  const input = view && inputAt(word, column);
  if (!input || (input.value === input.dataset.shown && !confirms)) return;
  edits.push(structuredClone(view));
  const row = wordsOf(view.draft)[word];
  if (column === "upos") input.value = input.value.toUpperCase();
  row[column] = input.dataset.shown = input.value;
  row.typed.push(column);
  if (column !== "form") view.cells[word][column].is_doubtful = false;
  redraw();
  const edited = view;
  enqueue(async () => {
    const { cells } = await request("suggest");
    if (view !== edited) return;
    const before = JSON.stringify(shownDraft());
    view.cells.splice(word, Infinity, ...cells.slice(word)); // the user has read the earlier ones
    hasUnseenValues ||= before !== JSON.stringify(shownDraft());
    redraw();
    const isUntouched = doubted === document.activeElement && doubted.value === doubted.dataset.shown;
    if (isUntouched && !doubted.matches(".doubtful")) moves.nextDoubt();
  });
}

function choose(value) {
  const input = inputAt(place.word, place.column);
  input.value = value;
  commit();
  input.focus();
  input.select();
}

function shownDraft() {
  const draft = structuredClone(view.draft);
  wordsOf(draft).forEach((row, word) => {
    for (const column of columns) row[column] = valueAt(view, word, column);
  });
  return draft;
}

async function changeFile(action, more, message) {
  const before = view;
  const next = await request(action, more);
  changes.push({ change: next.change, before });
  unfinished.delete(before.original);
  show(next);
  const isFinished = next.progress[0] === next.progress[1];
  say(isFinished ? `${message} That was the last one.` : message);
}

async function open(number) {
  if (!number) return;
  if (edits.length) unfinished.set(view.original, { view, edits });
  const next = await request("open", { number });
  const left = unfinished.get(next.original);
  show(left ? { ...next, draft: left.view.draft, cells: left.view.cells } : next);
  edits = left?.edits ?? [];
  unfinished.delete(next.original);
}

async function editWords(action, more = {}) {
  show(await request(action, { word: place.word, ...more }), { isEdit: true, focus: place });
}

const move = (step) => inputAt(place.word + step, place.column)?.focus();

function stepChoice(step) {
  const values = sheet.choicesAt(view, place.word, place.column).map(([value]) => value);
  const at = values.indexOf(inputAt(place.word, place.column).value);
  if (values.length) choose(values.at((at + step) % values.length));
}

const commands = {
  async accept() {
    if (hasUnseenValues) throw new Error("There are new suggestions. Look at them, and accept again.");
    await changeFile("accept", { draft: shownDraft() }, `Saved and learned sentence ${view.number}.`);
  },
  async undo() {
    if (edits.length) {
      const earlier = edits.slice(0, -1);
      show(edits.at(-1), { focus: place });
      edits = earlier;
    } else if (changes.length) {
      const { change, before } = changes.pop();
      const next = await request("undo", { change });
      show({ ...next, draft: before.draft, cells: before.cells });
      say(`Sentence ${view.number} is back as it was in the file.`);
    } else say("There is nothing to undo.");
  },
  async save() {
    say(`Saved the model as ${(await request("save")).saved}.`);
  },
  back: () => open(view.steps[0]),
  skip: () => open(view.steps[1]),
  splitWord() {
    const input = inputAt(place.word, "form");
    if (place.column !== "form") input.focus();
    // Python counts characters, where JavaScript counts some as two.
    return editWords("split_word", { offset: [...input.value.slice(0, input.selectionStart)].length });
  },
  joinWords: () => editWords("join_words"),
  splitSentence: () => changeFile("split_sentence", { word: place.word }, "Split the sentence."),
  joinSentences() {
    if (unfinished.has(view.next_original)) throw new Error("First accept or undo your edits of the next sentence.");
    return changeFile("join_sentences", {}, "Joined the sentences.");
  },
  suggestAll() {
    const draft = structuredClone(view.draft);
    for (const row of wordsOf(draft)) {
      for (const column of columns) if (!row.typed.includes(column)) row[column] = null;
    }
    return editWords("suggest", { draft });
  },
};

// These need no answer, so the next key already goes to the new cell.
const moves = {
  down: () => move(1),
  up: () => move(-1),
  nextChoice: () => stepChoice(1),
  previousChoice: () => stepChoice(-1),
  nextDoubt() {
    const inputs = [...document.querySelectorAll("#rows input")];
    const later = inputs.slice(inputs.indexOf(document.activeElement) + 1);
    const own = document.activeElement;
    commit({ confirms: own.matches(".doubtful") && (own.value !== "" || place.column === "feats") });
    doubted = later.find((input) => input.matches(".doubtful"));
    (doubted ?? byId("accept")).focus();
  },
};

function run(name) {
  hasUnseenValues = false; // whatever has arrived by now was on the screen
  say("");
  commit();
  if (name in moves) moves[name]();
  else enqueue(commands[name]);
}

// Completes a tag, or the last of the features. The rest is selected, so typing goes over it.
function complete({ target: input, inputType }) {
  const { word, column } = place;
  if (inputType !== "insertText" || !view.known[column]) return;
  if (input.selectionStart < input.value.length) return;
  const start = column === "feats" ? input.value.lastIndexOf("|") + 1 : 0;
  const typed = input.value.slice(start).toLowerCase();
  const likely = view.cells[word][column].choices.map(([value]) => value);
  const known = [...likely.flatMap((each) => (column === "feats" ? each.split("|") : each)), ...view.known[column]];
  const found = known.find((each) => each === input.value.slice(start))
    ?? known.find((each) => each.toLowerCase() === typed)
    ?? known.find((each) => each.toLowerCase().startsWith(typed));
  if (!typed || !found) return;
  const end = input.value.length;
  input.value = input.value.slice(0, start) + found;
  input.setSelectionRange(end, input.value.length);
}

document.addEventListener("keydown", (event) => {
  if (event.isComposing || !view) return;
  // A letter goes by its place on the keyboard, if the layout or Alt gives another character.
  const isOther = event.code.startsWith("Key") && !/^[a-z]$/i.test(event.key);
  const key = isOther ? event.code.slice(3) : event.key;
  const held = [(event.ctrlKey || event.metaKey) && "Ctrl", event.altKey && "Alt"].filter(Boolean);
  const keys = [...held, key.length === 1 ? key.toLowerCase() : key].join(" ");
  if (event.target === byId("accept") && keys === "ArrowUp") {
    event.preventDefault();
    return inputAt(place.word, place.column).focus();
  }
  const name = KEYS[keys] ?? (event.target.matches("#rows input") && CELL_KEYS[keys]);
  if (event.repeat && (name === "accept" || keys === "Enter")) return event.preventDefault();
  if (name) {
    event.preventDefault();
    run(name);
  }
});
document.addEventListener("click", ({ target, detail: nClicks }) => {
  const name = target.closest("[data-command]")?.dataset.command;
  if (name && !(name === "accept" && nClicks > 1)) run(name);
});
document.querySelector("aside").addEventListener("mousedown", (event) => {
  if (event.target.closest("button")) event.preventDefault(); // the cell keeps its cursor
});
byId("rows").addEventListener("input", (event) => {
  event.target.dataset.shown = "\n"; // which no value equals, so that retyping one confirms it
  complete(event);
});
byId("rows").addEventListener("change", () => commit());
byId("rows").addEventListener("focusin", ({ target }) => {
  if (inputAt(place.word, place.column) !== target) commit();
  place = { word: Number(target.dataset.word), column: target.dataset.column };
  target.select();
  redraw();
});
byId("number").addEventListener("change", ({ target }) => enqueue(() => open(Math.round(target.value))));
byId("columns").addEventListener("change", () => {
  columns = COLUMNS.filter((column) => document.querySelector(`#columns [value=${column}]`).checked);
  const kept = edits;
  show(view, { focus: place });
  edits = kept;
});
addEventListener("beforeunload", (event) => {
  commit();
  if (edits.length || unfinished.size) event.preventDefault();
});
enqueue(async () => show(await request("open")));
