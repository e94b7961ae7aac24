const [form, text, model, status, result, legend, download] = [
  "form", "text", "model", "status", "result", "legend", "download",
].map((id) => document.getElementById(id));
// Related classes share a hue, and differ in lightness, which needs no colour vision.
const UNIVERSAL = new Map([
  ["NOUN", ["noun", "#1456c4"]],
  ["PROPN", ["name", "#9fd0ff"]],
  ["PRON", ["pronoun", "#0a7478"]],
  ["DET", ["determiner", "#8cf0dc"]],
  ["VERB", ["verb", "#c81e1e"]],
  ["AUX", ["auxiliary", "#ffb3ad"]],
  ["ADJ", ["adjective", "#237a12"]],
  ["ADV", ["adverb", "#b9e85a"]],
  ["ADP", ["preposition", "#ffe042"]],
  ["PART", ["particle", "#ff9e2c"]],
  ["CCONJ", ["coordinating conjunction", "#7a2bc9"]],
  ["SCONJ", ["subordinating conjunction", "#dcb0ff"]],
  ["NUM", ["number", "#80501c"]],
  ["INTJ", ["interjection", "#c2188b"]],
  ["SYM", ["symbol", "#161b50"]],
  ["PUNCT", ["punctuation", "#e2e2e2"]],
  ["X", ["other", "#666666"]],
]);
const PALETTE = [...UNIVERSAL.values()].map(([, colour]) => colour);
const DOUBTFUL = 0.9;
const WORTH_SHOWING = 0.02;
let latest = 0;
let timer;

function make(name, className, content = "") {
  return Object.assign(document.createElement(name), { className, textContent: content });
}

const percent = (share) => `${Math.round(100 * share)}%`;

const given = (value) => value && value !== "_";

/** For each tag: its own colour, or else the next that is free, the commonest tags choosing first. */
function coloursOf(tokens) {
  const counts = new Map();
  for (const { tag } of tokens) counts.set(tag, (counts.get(tag) ?? 0) + 1);
  const tags = [...counts.keys()].sort((a, b) => counts.get(b) - counts.get(a));
  const taken = tags.map((tag) => UNIVERSAL.get(tag)?.[1]);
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

function legendOf(colours) {
  const items = [...colours.keys()].sort().map((tag) => {
    const item = make("li", "");
    item.append(chip("key", tag, colours.get(tag)), UNIVERSAL.get(tag)?.[0] ?? "");
    return item;
  });
  const doubt = make("li", "");
  doubt.append(make("span", "key doubtful", "word"), `less than ${percent(DOUBTFUL)} sure`);
  return items.length ? [...items, doubt] : [];
}

function card(token, colour) {
  const box = make("div", token.confidence < DOUBTFUL ? "token doubtful" : "token");
  box.append(make("span", "word", token.text));
  if (token.lemma) box.append(make("span", "lemma", token.lemma));
  box.append(chip("tag", token.tag, colour), make("span", "confidence", percent(token.confidence)));
  for (const [other, share] of Object.entries(token.alternatives).sort((a, b) => b[1] - a[1])) {
    if (share >= WORTH_SHOWING) box.append(make("span", "alternative", `${other} ${percent(share)}`));
  }
  if (given(token.xpos) && token.xpos !== token.tag) box.append(make("span", "xpos", token.xpos));
  if (given(token.feats)) box.append(...token.feats.split("|").map((feature) => make("span", "feature", feature)));
  return box;
}

function show(tokens, message, failed) {
  const sentences = [];
  const colours = coloursOf(tokens);
  for (const token of tokens) {
    (sentences[token.sentence] ??= make("div", "sentence")).append(card(token, colours.get(token.tag)));
  }
  for (const sentence of sentences) sentence.dir = "auto";
  result.replaceChildren(...sentences);
  legend.replaceChildren(...legendOf(colours));
  download.disabled = !tokens.length;
  status.textContent = message;
  status.className = failed ? "failed" : "";
}

async function ask(route, options) {
  const response = await fetch(route, options);
  if (response.ok) return response;
  throw new Error((await response.json().catch(() => ({ error: response.statusText }))).error);
}

const send = (route) => ask(route, { method: "POST", body: JSON.stringify({ text: text.value, model: model.value }) });

async function save() {
  const href = URL.createObjectURL(await (await send("api/conllu")).blob());
  Object.assign(document.createElement("a"), { href, download: "tagged.conllu" }).click();
  URL.revokeObjectURL(href);
}

async function tag() {
  const turn = ++latest; // answers may arrive out of order
  try {
    const { tokens } = await (await send("api/tag")).json();
    const doubts = tokens.filter((token) => token.confidence < DOUBTFUL).length;
    if (turn === latest) show(tokens, `Words: ${tokens.length}. In doubt: ${doubts}.`, false);
  } catch (error) {
    if (turn === latest) show([], error.message, true);
  }
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  tag();
});
form.addEventListener("input", () => {
  clearTimeout(timer);
  timer = setTimeout(tag, 200);
});
download.addEventListener("click", () => save().catch((error) => show([], error.message, true)));
ask("api/models").then((response) => response.json()).then(
  ({ models, languages }) => {
    model.append(...models.map((name) => new Option(languages[name] ? `${languages[name]} (${name})` : name, name)));
    tag();
  },
  (error) => show([], error.message, true),
);
