// The two lists of hits, YES and maybe, which load in parts.

import { colour, search } from "./address.js";
import { chooser } from "./download.js";
import { byId, clock, element, number, percent, refill, say } from "./dom.js";
import { open, said } from "./moment.js";
import { ask } from "./server.js";

let lists = []; // each has its element's id, and the ranks that it has loaded and that it ends at
let rows = new Map(); // by rank
let selected = null;

export async function showHits({ listed: [sure, end], yes, maybe }) {
  const own = (lists = [{ id: "yes", next: 0, end: sure }, { id: "maybe", next: sure, end }]);
  const parts = await Promise.all(own.map(nextPart));
  if (own !== lists) return;
  [rows, selected] = [new Map(), null];
  own.forEach((list, at) => (refill(list.id), append(list, parts[at])));
  Object.assign(byId("doubtful"), { hidden: !maybe, open: !yes });
  byId("doubtful-label").textContent = `${number(maybe)} maybe: less likely, but worth a look`;
}

const nextPart = async ({ next, end }) => (next < end ? (await ask("hits", search({ first: next }))).hits : []);

function append(list, hits) {
  const wanted = hits.filter(({ rank }) => list.next <= rank && rank < list.end);
  byId(list.id).append(...wanted.map(row));
  list.next += wanted.length;
  byId(`more-${list.id}`).hidden = list.next >= list.end;
}

async function loadMore(list) {
  const hits = await nextPart(list).catch((error) => (say(error.message), []));
  if (lists.includes(list)) append(list, hits);
}

function row(hit) {
  const facts = [hit.date.slice(0, 10), hit.channel !== "1" && `channel ${hit.channel}`, hit.speaker];
  const button = element("button", { class: "hit", onclick: () => select(hit) },
    said(hit, colour(hit.term)),
    element("span", { class: "place" },
      element("bdi", {}, hit.title || hit.recording), " ", element("time", {}, clock(hit.start)), " ",
      ...facts.filter(Boolean).map((fact) => element("bdi", { class: "fact" }, fact))),
    element("span", { class: "score", "--share": hit.score },
      element("span", { class: "unseen" }, "score "), percent(hit.score)));
  rows.set(hit.rank, { hit, button });
  return element("li", {}, chooser(hit), button);
}

function select(hit) {
  selected = hit;
  if (hit.verdict !== "YES") byId("doubtful").open = true;
  open(hit, rows.get(hit.rank).button);
}

export async function stepHits(by) {
  const rank = selected ? selected.rank + by : 0;
  const list = lists.find(({ next, end }) => rank === next && next < end);
  if (list && !rows.has(rank)) await loadMore(list);
  if (rows.has(rank)) select(rows.get(rank).hit);
}

byId("more-yes").addEventListener("click", () => loadMore(lists[0]));
byId("more-maybe").addEventListener("click", () => loadMore(lists[1]));
