// Completions under the search box, and other things to search for under the result's heading.

import { go, search, set, terms } from "./address.js";
import { byId, element, number, refill } from "./dom.js";
import { ask } from "./server.js";

const PAUSE = 120; // milliseconds without a key before the server is asked
const FEW = 4; // forms that are named
const box = byId("term"), list = byId("completions");
let waiting, turn = 0;

const times = (count) => (count === 1 ? "once" : `${number(count)} times`);

export async function showSuggestions() {
  refill("suggestions");
  const asked = `${search()}`;
  if (terms().length !== 1) return;
  const { meant, forms = [] } = await ask("suggestions", asked).catch(() => ({}));
  if (asked !== `${search()}`) return;
  const link = (text, onclick) => element("button", { class: "link", dir: "auto", onclick }, text);
  const named = forms.slice(0, FEW).map(({ term }) => term).join(", ") + (forms.length > FEW ? ", …" : "");
  refill("suggestions",
    meant && element("p", {}, "Did you mean ", link(meant.term, () => go((own) => own.set("q", meant.search ?? meant.term))), ` (${times(meant.count)})?`),
    forms.length > 0 && element("p", {},
      `Other forms were said ${times(forms.reduce((sum, { count }) => sum + count, 0))} (`, element("bdi", {}, named), "). ",
      link("Find them too", () => set("inflect", "1"))));
}

function offer(texts) {
  turn++;
  clearTimeout(waiting);
  box.removeAttribute("aria-activedescendant");
  list.replaceChildren(...texts.map((text, at) =>
    element("li", { id: `completion-${at}`, role: "option", dir: "auto", onmousedown: (event) => (event.preventDefault(), take(text)) }, text)));
  list.hidden = !texts.length;
}

function take(text) {
  box.value = text;
  box.form.requestSubmit();
}

box.addEventListener("input", () => {
  const own = ++turn;
  clearTimeout(waiting);
  waiting = setTimeout(async () => {
    const { completions = [] } = await ask("completions", new URLSearchParams({ q: box.value })).catch(() => ({}));
    if (own === turn) offer(completions.filter((text) => text !== box.value));
  }, PAUSE);
});

box.addEventListener("keydown", (event) => {
  if (list.hidden || event.isComposing) return;
  const options = [...list.children], current = options.findIndex((one) => one.ariaSelected === "true");
  const move = (to) => {
    options.forEach((one) => (one.ariaSelected = one === options.at(to)));
    box.setAttribute("aria-activedescendant", options.at(to).id);
  };
  const action = {
    ArrowDown: () => move((current + 1) % options.length),
    ArrowUp: () => move(Math.max(current, 0) - 1),
    Escape: () => offer([]),
    Enter: current >= 0 && (() => take(options[current].textContent)),
  }[event.key];
  if (!action) return;
  event.preventDefault();
  event.stopPropagation();
  action();
});

box.addEventListener("blur", () => offer([]));
box.form.addEventListener("submit", () => offer([]));
