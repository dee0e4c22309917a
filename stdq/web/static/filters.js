// The controls that narrow and combine, and the row of what is chosen.

import { address, colour, go, set, terms } from "./address.js";
import { byId, clock, element, number, percent, refill } from "./dom.js";
import { archive } from "./server.js";

const FEW = 5; // values of a filter that are shown unfolded
const SWITCHES = ["inflect", "within", "match_case", "all"];
const WORDING = {
  near: (term) => `within ${address().get("seconds") ?? 30} s of ${term}`,
  with: (term) => `with ${term}`,
  without: (term) => `without ${term}`,
  since: (date) => `from ${date}`,
  until: (date) => `to ${date}`,
  where: (condition) => condition.replace("=", ": "),
  speaker: (name) => `speaker: ${name}`,
  source: (name) => `source: ${name}`,
  recording: (name) => `in ${name}`,
  method: (name) => `method: ${name}`,
  threshold: (least) => `YES from ${percent(least)}`,
  inflect: () => "other forms",
  within: () => "inside compounds",
  match_case: () => "same capitals",
  all: () => "unlikely hits too",
  like: (place) => `like ${place.replace(/@([\d.]+)-[\d.]+$/, (_, start) => ` at ${clock(start)}`)}`,
};

export function showChosen() {
  const given = address();
  const own = terms().length > 1 ? terms().map((term) => chip("q", term, term, colour(term))) : [];
  const filters = [...given].filter(([name]) => Object.hasOwn(WORDING, name) && terms().length);
  refill("chosen", ...own, ...filters.map(([name, value]) => chip(name, value, WORDING[name](value), "")));
  for (const name of SWITCHES) byId(name).checked = given.has(name);
  for (const name of ["since", "until"]) byId(name).value = given.get(name) ?? "";
  byId("method").value = given.get("method") ?? "auto";
  byId("threshold").value = given.get("threshold") ?? archive.yes_score;
  showThreshold();
}

function chip(name, value, text, kind) {
  const onclick = () =>
    go((own) => {
      own.delete(name, value);
      if (!own.has("near")) own.delete("seconds");
    });
  return element("li", {},
    element("button", { class: kind, "aria-label": `Remove ${text}`, onclick }, element("bdi", {}, text), " ×"));
}

export function showFilters({ filters, yes, expected }) {
  refill("filters", ...filters.map(filter));
  const isProbability = byId("method").value === "auto";
  byId("expected").textContent = isProbability
    ? `By their scores, about ${number(expected, yes < 100 ? 1 : 0)} of the ${number(yes)} YES are right.`
    : "Only the scores of auto are probabilities.";
}

function filter({ name, values }) {
  const list = (some) => element("ul", {}, ...some.map(choice));
  const rest = values.slice(FEW);
  return element("div", { role: "group", "aria-label": name.trim() },
    element("h3", {}, name), list(values.slice(0, FEW)),
    rest.length > 0 && element("details", {}, element("summary", {}, `${rest.length} more`), list(rest)));
}

function choice({ label, sets, hits, maybe }) {
  const onclick = () => go((own) => sets.forEach(([name, value]) => own[name === "where" ? "append" : "set"](name, value)));
  const counts = [hits && number(hits), maybe && `${number(maybe)} maybe`].filter(Boolean).join(" + ");
  return element("li", {}, element("button", { onclick }, element("bdi", {}, label), " ", element("small", {}, counts)));
}

function showThreshold() {
  byId("least").value = percent(byId("threshold").valueAsNumber);
}

for (const name of SWITCHES) byId(name).addEventListener("change", ({ target }) => set(name, target.checked && "1"));
byId("method").addEventListener("change", ({ target }) => set("method", target.value !== "auto" && target.value));
byId("threshold").addEventListener("input", showThreshold);
byId("threshold").addEventListener("change", ({ target }) => set("threshold", target.value));
byId("how").addEventListener("change", ({ target }) => (byId("reach").hidden = target.value !== "near"));
byId("dates").addEventListener("submit", (event) => {
  event.preventDefault();
  go((own) => ["since", "until"].forEach((name) => (byId(name).value ? own.set(name, byId(name).value) : own.delete(name))));
});
byId("combine").addEventListener("submit", (event) => {
  event.preventDefault();
  go((own) => {
    own.append(byId("how").value, byId("other").value.trim());
    if (byId("how").value === "near") own.set("seconds", byId("seconds").value || 30);
  });
  byId("other").value = "";
});

// On a phone the controls are folded away, so that the hits come first.
const wide = matchMedia("(min-width: 56.01rem)");
(wide.onchange = () => (byId("narrow").open = wide.matches))();
