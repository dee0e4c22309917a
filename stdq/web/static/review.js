// The owner's review: one name at a time, with the ways in which it was written.

import { byId, counted, element, number, refill, say } from "./dom.js";
import { said } from "./moment.js";
import { playHit } from "./player.js";
import { ask, write } from "./server.js";

const PAUSE = 500; // milliseconds without a key before the ways of a new spelling are looked for
const box = byId("spelling"), form = byId("review");
let names = []; // each is a list of spellings, the leading one first
let at = 0;
let chosen = new Map(); // the ticks that the person has changed, by spelling
let shown = { term: null, ways: [] };
let saved = null; // the last answer, which can be taken back
let waiting, latest = 0;

export async function showReview() {
  form.hidden = true;
  ({ names } = await ask("review"));
  saved = null;
  await turnTo(0);
}

async function turnTo(number) {
  [at, chosen] = [number, new Map()];
  byId("undo").hidden = !saved || at < names.length; // until the next name is there
  byId("review-done").hidden = at < names.length;
  if (at >= names.length) return (form.hidden = true);
  box.value = names[at][0];
  await loadWays();
  if (at !== number) return;
  if (!shown.ways.length) return turnTo(at + 1); // earlier answers have settled all its spellings
  form.hidden = false;
  byId("undo").hidden = !saved;
  box.focus();
  box.select();
}

async function loadWays() {
  const [turn, term] = [++latest, box.value.trim()];
  clearTimeout(waiting);
  if (!term) return;
  form.ariaBusy = true;
  const asked = new URLSearchParams([["q", term], ...names[at].map((heard) => ["heard", heard])]);
  const { ways } = await ask("ways", asked).finally(() => turn === latest && (form.ariaBusy = false));
  if (turn !== latest) return;
  shown = { term, ways };
  byId("review-place").textContent = `Name ${number(at + 1)} of ${number(names.length)}. How is it spelt?`;
  refill("ways", ...ways.map(way));
}

const isTicked = ({ heard, likely }) => chosen.get(heard) ?? likely;

function way(one) {
  const { heard, count, hit } = one;
  const tick = element("input", { type: "checkbox", onchange: () => chosen.set(heard, tick.checked) });
  tick.checked = isTicked(one);
  return element("li", {},
    element("label", {}, tick,
      element("span", {}, element("b", { dir: "auto" }, heard), ` ${count === 1 ? "once" : `${number(count)} times`}`, said(hit, "term-0"))),
    element("button", { type: "button", "aria-label": `Hear ${heard}`, onclick: () => playHit(hit) }, "Hear"));
}

// Gives the number of places that have changed.
async function send({ term, spellings }, forget) {
  let changes = 0;
  for (const heard of spellings) changes += (await (await write("correct", { term, heard, forget })).json()).changes;
  return changes;
}

async function save() {
  // The ways on the page are another spelling's. Nothing is saved that the person has not seen.
  if (shown.term !== box.value.trim()) return loadWays();
  const answer = { at, term: shown.term, spellings: shown.ways.filter(isTicked).map(({ heard }) => heard) };
  const changes = await send(answer, false);
  saved = answer;
  say(`“${answer.term}”: changed ${counted(changes, "place")}.`);
  await turnTo(at + 1);
}

async function undo() {
  const answer = saved;
  saved = null;
  await send(answer, true);
  say(`“${answer.term}” is taken back.`);
  await turnTo(answer.at);
}

// While one step is under way, a second click does nothing.
let isBusy = false;
const step = (action) => async (event) => {
  event.preventDefault();
  if (isBusy) return;
  isBusy = true;
  await action().catch((error) => say(error.message));
  isBusy = false;
};

form.addEventListener("submit", step(save));
byId("skip").addEventListener("click", step(() => turnTo(at + 1)));
byId("undo").addEventListener("click", step(undo));
box.addEventListener("input", () => {
  clearTimeout(waiting);
  waiting = setTimeout(() => loadWays().catch((error) => say(error.message)), PAUSE);
});
