// The recordings of a search, best first, each with a strip of its hits and its best moments.

import { colour, go, hasWords, search, terms } from "./address.js";
import { byId, clock, counted, element, number, refill, say } from "./dom.js";
import { open, said } from "./moment.js";
import { ask } from "./server.js";

const FEW = 3, MORE = 20; // recordings of a phrase that stand above those about its words, and of each further part
const lists = {
  groups: { parameters: () => (hasWords() ? { count: FEW } : {}) },
  related: { parameters: () => ({ loose: 1 }) },
};

// Gives a function that shows them, and tells how many are about the words.
export async function loadGroups(isGrouped) {
  const asked = { groups: isGrouped, related: isGrouped && hasWords() };
  const found = await Promise.all(Object.keys(lists).map((id) => (asked[id] ? load(id) : { recordings: [] })));
  return () => Object.keys(lists).map((id, at) => show(id, found[at])).at(-1);
}

const load = (id, more = {}) => ask("groups", search({ ...lists[id].parameters(), ...more }));

function show(id, { recordings, more }) {
  // The words of a phrase have colours of their own, in the order in which they were typed.
  const typed = [...new Set(recordings.flatMap(({ mentions }) => mentions.map(({ term }) => term)))];
  const words = id === "related" ? typed.sort((one, other) => terms()[0].indexOf(one) - terms()[0].indexOf(other)) : null;
  refill(id, ...recordings.map((one) => group(one, words)));
  byId(`more-${id}`).hidden = !more;
  if (words) byId("related-label").hidden = !recordings.length;
  return recordings.length;
}

function group({ recording, title, date, seconds, mentions, hits }, words) {
  const kind = (term) => colour(term, words ?? terms());
  const count = ({ term, hits, maybe }) => {
    const isNamed = words || terms().length > 1;
    const counts = [hits && (isNamed ? `×${number(hits)}` : counted(hits, "hit")), maybe && `${number(maybe)} maybe`];
    return element("span", { class: `count ${kind(term)}` }, isNamed && element("bdi", {}, `${term} `), counts.filter(Boolean).join(", "));
  };
  const ticks = mentions.flatMap(({ term, hits, starts }) =>
    starts.map((share) => element("span", { class: `${kind(term)} ${hits ? "" : "maybe"}`, "--share": share })));
  const moment = (hit) => {
    const button = element("button", { class: "hit moment", onclick: () => open(hit, button, words) },
      element("time", {}, clock(hit.start)), said(hit, kind(hit.term)),
      hit.verdict !== "YES" && element("small", {}, "maybe"));
    return element("li", {}, button);
  };
  const isPart = !words && mentions.reduce((sum, one) => sum + one.hits + one.maybe, 0) > hits.length;
  const listAll = () => go((own) => (own.set("view", "hits"), own.set("sort", "time"), own.set("recording", recording.replace(/[*?[]/g, "[$&]"))));
  return element("li", { class: "group card" },
    element("h3", { dir: "auto" }, title || recording),
    element("p", { class: "facts" },
      element("span", {}, [date.slice(0, 10), clock(seconds)].filter(Boolean).join(" · ")), ...mentions.map(count),
      isPart && element("button", { class: "link", "aria-label": `List all hits in ${title || recording}`, onclick: listAll }, "List all")),
    element("div", { class: "strip", "aria-hidden": "true" }, ...ticks),
    element("ol", { class: "rows" }, ...hits.toSorted((one, other) => one.start - other.start).map(moment)));
}

export function stepMoments(by) {
  const moments = [...document.querySelectorAll(".moment")].filter((one) => !one.closest("details:not([open])"));
  const current = moments.findIndex((one) => one.hasAttribute("aria-current"));
  moments[current < 0 ? 0 : current + by]?.click();
}

for (const id of Object.keys(lists)) {
  byId(`more-${id}`).addEventListener("click", async () => {
    const asked = `${search()}`;
    const found = await load(id, { count: byId(id).children.length + MORE }).catch((error) => say(error.message));
    if (found && asked === `${search()}`) show(id, found);
  });
}
