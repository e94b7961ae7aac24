const [form, text, model, status, result] = ["form", "text", "model", "status", "result"].map(
  (id) => document.getElementById(id),
);
const DOUBTFUL = 0.9;
const WORTH_SHOWING = 0.02;
let latest = 0;
let timer;

function make(name, className, content = "") {
  return Object.assign(document.createElement(name), { className, textContent: content });
}

const percent = (share) => `${Math.round(100 * share)}%`;

const given = (value) => value && value !== "_";

function card(token) {
  const box = make("div", token.confidence < DOUBTFUL ? "token doubtful" : "token");
  const tag = make("span", "tag", token.tag);
  const hue = [...token.tag].reduce((sum, letter) => (sum * 47 + letter.codePointAt(0)) % 360, 0);
  tag.style.setProperty("--hue", hue);
  box.append(make("span", "word", token.text));
  if (token.lemma) box.append(make("span", "lemma", token.lemma));
  box.append(tag, make("span", "confidence", percent(token.confidence)));
  for (const [other, share] of Object.entries(token.alternatives).sort((a, b) => b[1] - a[1])) {
    if (share >= WORTH_SHOWING) box.append(make("span", "alternative", `${other} ${percent(share)}`));
  }
  if (given(token.xpos) && token.xpos !== token.tag) box.append(make("span", "xpos", token.xpos));
  if (given(token.feats)) box.append(...token.feats.split("|").map((feature) => make("span", "feature", feature)));
  return box;
}

function show(tokens, message, failed) {
  const sentences = [];
  for (const token of tokens) (sentences[token.sentence] ??= make("div", "sentence")).append(card(token));
  result.replaceChildren(...sentences);
  status.textContent = message;
  status.className = failed ? "failed" : "";
}

async function ask(route, options) {
  const response = await fetch(route, options);
  const answer = await response.json().catch(() => ({ error: response.statusText }));
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

async function tag() {
  const turn = ++latest; // answers may arrive out of order
  try {
    const body = JSON.stringify({ text: text.value, model: model.value });
    const { tokens } = await ask("api/tag", { method: "POST", body });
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
ask("api/models").then(
  ({ models }) => {
    model.append(...models.map((name) => new Option(name, name)));
    tag();
  },
  (error) => show([], error.message, true),
);
