// Draws an answer of the server: the words, and their legend.

const [result, legend, keys, chosen] = ["result", "legend", "keys", "chosen"].map((id) => document.getElementById(id));
// Related classes share a hue, and differ in lightness, which needs no colour vision.
const COLOURS = new Map([
  ["NOUN", "#1456c4"],
  ["PROPN", "#9fd0ff"],
  ["PRON", "#0a7478"],
  ["DET", "#8cf0dc"],
  ["VERB", "#c81e1e"],
  ["AUX", "#ffb3ad"],
  ["ADJ", "#237a12"],
  ["ADV", "#b9e85a"],
  ["ADP", "#ffe042"],
  ["PART", "#ff9e2c"],
  ["CCONJ", "#7a2bc9"],
  ["SCONJ", "#dcb0ff"],
  ["NUM", "#80501c"],
  ["INTJ", "#c2188b"],
  ["SYM", "#161b50"],
  ["PUNCT", "#e2e2e2"],
  ["X", "#666666"],
]);
const PALETTE = [...COLOURS.values()];
const DOUBTFUL = 0.9;
const WORTH_SHOWING = 0.02;

export function make(name, className, ...content) {
  const element = document.createElement(name);
  if (className) element.className = className;
  element.append(...content);
  return element;
}

const percent = (share) => `${Math.round(100 * share)}%`;
const given = (value) => value && value !== "_";
const isDoubtful = (word) => word.confidence < DOUBTFUL;
const xposOf = (word) => (given(word.xpos) && word.xpos !== word.tag ? [word.xpos] : []);
const wordsIn = (sentences) => sentences.flat().flatMap((token) => token.words);

const alternativesOf = (word) =>
  Object.entries(word.alternatives).filter(([, share]) => share >= WORTH_SHOWING).sort((a, b) => b[1] - a[1]);

/** For each tag: its class's colour, or else the next that is free, the commonest tags choosing first. */
function coloursOf(words, meanings) {
  const counts = new Map(words.flatMap(alternativesOf).map(([tag]) => [tag, 0]));
  for (const { tag } of words) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  const tags = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  const taken = tags.map((tag) => COLOURS.get(meanings.get(tag)?.universal));
  const free = PALETTE.filter((colour) => !taken.includes(colour));
  return new Map(tags.map((tag, at) => [tag, taken[at] ?? free.shift() ?? PALETTE[at % PALETTE.length]]));
}

function chip(className, tag, colour) {
  const [red, green, blue] = colour.match(/\w\w/g).map((digits) => parseInt(digits, 16));
  const label = make("span", className, tag);
  label.style.background = colour;
  label.style.color = 0.3 * red + 0.6 * green + 0.1 * blue > 140 ? "#111" : "#fff";
  return label;
}

/** Tags of punctuation come last, since they need the least explaining. */
function inOrder(tags) {
  const isMark = (tag) => !/^\p{L}/u.test(tag);
  return [...tags].sort().sort((a, b) => isMark(a) - isMark(b));
}

function keysOf(words, { colours, meanings }) {
  const entry = (key, meaning) => make("li", "", key, meaning ?? "");
  const xpos = new Set(words.flatMap(xposOf).filter((tag) => meanings.has(tag) && !colours.has(tag)));
  return [
    entry(make("span", "key doubtful", "word"), `less than ${percent(DOUBTFUL)} sure`),
    ...inOrder(colours.keys()).map((tag) => entry(chip("key", tag, colours.get(tag)), meanings.get(tag)?.text)),
    ...inOrder(xpos).map((tag) => entry(make("span", "key", tag), meanings.get(tag).text)),
  ];
}

/** Spares a search of the legend, and does for a finger what a tooltip does for a mouse. */
function choose(box) {
  result.querySelector(".chosen")?.classList.remove("chosen");
  box.classList.add("chosen");
  chosen.replaceChildren(make("b", "", make("bdi", "", box.firstChild.textContent)), ` — ${box.title}`);
}

function card(word, { colours, meanings, language }) {
  const notes = make(
    "div",
    "notes",
    chip("tag", word.tag, colours.get(word.tag)),
    make("span", "confidence", percent(word.confidence)),
    ...alternativesOf(word).map(([tag, share]) => make("span", "alternative", `${tag} ${percent(share)}`)),
    ...xposOf(word).map((tag) => make("span", "xpos", tag)),
    ...(given(word.feats) ? word.feats.split("|") : []).map((feature) => make("span", "feature", feature)),
  );
  // So only the words decide their sentence's direction, and a tag such as PRP$ is not turned round.
  notes.dir = "ltr";
  if (language) notes.lang = "en";
  const box = make("div", isDoubtful(word) ? "token doubtful" : "token", make("span", "word", word.text));
  if (word.lemma) box.append(make("span", "lemma", word.lemma));
  box.append(notes);
  const explained = (tag) => (meanings.has(tag) ? `${tag} = ${meanings.get(tag).text}` : tag);
  box.title = [word.tag, ...xposOf(word)].map(explained).join("; ");
  return box;
}

function itemOf(token, look) {
  const cards = token.words.map((word) => card(word, look));
  if (cards.length === 1) return make("li", "", ...cards);
  return make("li", "", make("div", "whole", token.text), make("div", "parts", ...cards));
}

/** Words are counted as they are written: "della" once, and a comma not at all. */
export function countsOf({ sentences }) {
  const tagged = wordsIn(sentences);
  const written = sentences.flat().filter((token) => /[\p{L}\p{N}]/u.test(token.text));
  const [words, tags, doubts] = [written, tagged, tagged.filter(isDoubtful)].map((all) => all.length.toLocaleString("en"));
  return `Words: ${words}. Tags: ${tags}. In doubt: ${doubts}.`;
}

export function draw({ sentences = [], meanings: byTag = {}, language }) {
  const [words, meanings] = [wordsIn(sentences), new Map(Object.entries(byTag))];
  const look = { colours: coloursOf(words, meanings), meanings, language };
  result.replaceChildren();
  result.lang = language ?? "";
  for (const sentence of sentences) {
    const list = make("ol", "sentence");
    for (const token of sentence) list.append(itemOf(token, look));
    list.dir = "auto";
    result.append(list);
  }
  keys.replaceChildren(...keysOf(words, look));
  chosen.replaceChildren();
  legend.hidden = !words.length;
}

result.addEventListener("click", ({ target }) => {
  const box = target.closest(".token");
  if (box) choose(box);
});
