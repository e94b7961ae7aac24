// Keeps the screen, the download and the address in step with the form.

import { countsOf, draw, make } from "./drawing.js";

const [form, text, model, status, output, download] = [
  "form", "text", "model", "status", "output", "download",
].map((id) => document.getElementById(id));
const [TYPING_MS, SLOW_MS, PATIENCE_MS] = [200, 2000, 30000];
const WHAT_TO_DO = "Check that stream-tag serve is still running, and then press Tag.";
let offer; // the server's models and limit
let shown = {}; // the answer on the screen
let attempt = new AbortController();

/** A failure in words for the user, and perhaps with a command to run. */
class Trouble extends Error {
  constructor(message, command) {
    super(message);
    this.command = command;
  }
}

/** A line that broke after an option's hyphens would be copied wrongly. */
const withWholeFlags = (words) => words.split(/(--[\w-]+)/).map((part, at) => (at % 2 ? make("span", "flag", part) : part));

function say(message, trouble) {
  status.replaceChildren(...withWholeFlags(message));
  if (trouble?.command) status.append(" ", make("code", "", ...withWholeFlags(trouble.command)));
  status.className = trouble ? "failed" : "";
}

function show(answer) {
  shown = answer;
  draw(answer);
  output.setAttribute("aria-busy", false);
  download.disabled = !answer.download;
}

/** Gives up any request, whose answer would no longer fit the form. */
function startAfresh() {
  attempt.abort();
  attempt = new AbortController();
  output.setAttribute("aria-busy", true);
  download.disabled = true;
  return attempt.signal;
}

function later(signal, delay, action) {
  const timer = setTimeout(action, delay);
  signal.addEventListener("abort", () => clearTimeout(timer));
}

async function ask(route, options) {
  const response = await fetch(route, options).catch(() => {
    throw new Trouble(`The server cannot be reached. ${WHAT_TO_DO}`);
  });
  const answer = await response.json().catch(() => null); // a proxy's error page is no JSON
  options.signal.throwIfAborted();
  if (response.ok && answer) return answer;
  if (response.status === 413) throw tooLong("The server, or a proxy before it, refused its size.");
  throw new Trouble(answer?.error ?? `The server's answer could not be read (status ${response.status}). ${WHAT_TO_DO}`);
}

function tooLong(why) {
  const advice = "Shorten it, or start the server with a larger --max-request-bytes. Or save it as text.txt, and run:";
  return new Trouble(`This text is too long for the page. ${why} ${advice}`, offer.commands[model.value]);
}

/** A model that has gone stays chosen, so that no other tags the text unnoticed. */
function listModels({ models, languages }) {
  const wanted = model.value || new URLSearchParams(location.search).get("model") || models[0];
  model.replaceChildren(...models.map((name) => new Option(languages[name] ? `${languages[name]} (${name})` : name, name)));
  if (!models.includes(wanted)) model.append(new Option(`${wanted} (not here)`, wanted));
  model.value = wanted;
}

async function fetchAnswer(signal) {
  if (!offer) {
    offer = await ask("api/models", { signal, cache: "no-store" });
    listModels(offer);
  }
  if (!offer.models.includes(model.value)) {
    throw new Trouble(`This server has no model ${model.value}. Choose another, or start the server with that --model.`);
  }
  // Measured here, since the server may hang up on a huge request and seem to have stopped.
  const body = new Blob([JSON.stringify({ text: text.value, model: model.value })]);
  if (body.size > offer.max_request_bytes) {
    const [size, limit] = [body.size, offer.max_request_bytes].map((bytes) => bytes.toLocaleString("en"));
    throw tooLong(`It takes ${size} bytes, and the limit is ${limit}.`);
  }
  return ask("page.json", { signal, method: "POST", body });
}

function fail(error) {
  attempt.abort();
  offer = undefined; // the user may now start the server again, with other options
  show({});
  say(error instanceof Trouble ? error.message : "The server's answer could not be shown. Reload the page.", error);
}

/** The model goes in the address, which can be shared; the text stays in this tab's history. */
function remember() {
  const address = model.value ? `?${new URLSearchParams({ model: model.value })}` : location.href;
  try {
    history.replaceState({ text: text.value }, "", address);
  } catch {
    // Browsers limit how large and how frequent these are; the text is tagged all the same.
  }
}

async function tag() {
  const signal = startAfresh();
  remember();
  later(signal, SLOW_MS, () => say("The server is slow to answer. Still waiting…"));
  later(signal, PATIENCE_MS, () => fail(new Trouble(`The server has not answered in ${PATIENCE_MS / 1000} seconds. ${WHAT_TO_DO}`)));
  try {
    const answer = await fetchAnswer(signal);
    show(answer);
    say(countsOf(answer));
    attempt.abort(); // which ends its timers
  } catch (error) {
    if (!signal.aborted) fail(error);
  }
}

function save() {
  const href = URL.createObjectURL(new Blob([shown.download], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: "tagged.conllu" }).click();
  URL.revokeObjectURL(href);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  tag();
});
text.addEventListener("input", () => later(startAfresh(), TYPING_MS, tag));
model.addEventListener("change", tag);
download.addEventListener("click", save);
addEventListener("pageshow", ({ persisted }) => {
  if (persisted && download.disabled) tag(); // leaving the page may have cut a request short
});
text.value = history.state?.text ?? text.value;
tag();
