// One hit: its line in the list, and the confusion network and reasons that open under it.

import { clock, element, number, percent } from "./dom.js";

export function line(hit, { language, sources, onclick }) {
  const facts = [hit.channel !== "1" && `channel ${hit.channel}`, hit.speaker, sources && hit.source];
  return element("button", { class: "hit", "aria-expanded": false, onclick },
    element("span", { class: "context", dir: "auto", lang: language },
      `${hit.before} `, element("mark", {}, hit.heard), ` ${hit.after}`),
    element("span", { class: "place" },
      element("bdi", {}, hit.recording), " ", element("time", {}, clock(hit.start)), " ",
      ...facts.filter(Boolean).map((fact) => element("bdi", { class: "fact" }, fact))),
    element("span", { class: "score", "--share": hit.score },
      element("span", { class: "unseen" }, "score "), percent(hit.score)));
}

export function details(hit, { slots, explanation }, onlike) {
  const reasons = Object.entries(explanation).map(([name, value]) =>
    element("div", {},
      element("dt", {}, name.replaceAll("_", " ")),
      element("dd", { dir: "auto" }, typeof value === "number" ? number(value, 3) : value)));
  const quoted = (text) => element("q", { dir: "auto" }, text.replace(/[.,;:!?]+$/, ""));
  const why = hit.typed
    ? ["The recogniser wrote ", quoted(hit.heard), "."]
    : [quoted(hit.term), " matched ", quoted(hit.heard), offPath(slots) ? ", which was not the recogniser’s first choice." : "."];
  return [
    slots.length > 0 &&
      element("ol", { class: "network", tabindex: 0, "aria-label": "Confusion network" }, ...slots.map(slot)),
    element("div", { class: "why" },
      element("p", {}, ...why),
      element("button", { onclick: onlike, title: "This hit is right: rank the others by it" }, "More like this")),
    reasons.length > 0 &&
      element("details", {}, element("summary", {}, "Why it matched"), element("dl", {}, ...reasons)),
  ].filter(Boolean);
}

const offPath = (slots) => slots.some(({ rivals }) => rivals.slice(1).some((rival) => rival.matched));

function slot({ rivals, more, inside, start, end }) {
  return element("li", { class: inside ? "slot inside" : "slot", "data-start": start, "data-end": end },
    element("ul", {}, ...rivals.map(rival), more > 0 && element("li", { class: "more" }, `${more} more`)));
}

function rival({ word, posterior, matched }) {
  return element("li", { class: matched ? "rival matched" : "rival", "--share": posterior },
    word ? element("bdi", {}, word) : element("span", { role: "img", "aria-label": "no word", title: "no word" }, "—"), " ",
    element("small", {}, percent(posterior)),
    matched && element("span", { class: "unseen" }, ", matched"));
}
