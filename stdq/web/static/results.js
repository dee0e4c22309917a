// The two lists of hits, YES and maybe, which load in parts.

import { address, colour, remember, search, set } from "./address.js";
import { chooser, resetChoice } from "./download.js";
import { byId, clock, element, number, percent, refill, say } from "./dom.js";
import { playHit } from "./player.js";
import { openReader } from "./reader.js";
import { archive, ask } from "./server.js";

let lists = []; // each has its element's id, and the ranks that it has loaded and that it ends at
let rows = new Map(); // by rank
let selected = null;

export async function showHits(found) {
  const own = (lists = [{ id: "yes", next: 0, end: found.listed[0] }, { id: "maybe", next: found.listed[0], end: found.listed[1] }]);
  const parts = await Promise.all(own.map(nextPart));
  if (own !== lists) return;
  [rows, selected] = [new Map(), null];
  resetChoice(found);
  own.forEach((list, at) => (refill(list.id), append(list, parts[at])));
  byId("sort").value = address().get("sort") ?? "score";
  byId("sort").parentNode.hidden = !(found.yes + found.maybe);
  Object.assign(byId("doubtful"), { hidden: !found.maybe, open: !found.yes });
  byId("doubtful-label").textContent = `${number(found.maybe)} maybe: less likely, but worth a look`;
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
    element("span", { class: "context", dir: "auto", lang: archive.language },
      `${hit.before} `, element("mark", { class: colour(hit.term) }, hit.heard), ` ${hit.after}`),
    element("span", { class: "place" },
      element("bdi", {}, hit.title || hit.recording), " ", element("time", {}, clock(hit.start)), " ",
      ...facts.filter(Boolean).map((fact) => element("bdi", { class: "fact" }, fact))),
    element("span", { class: "score", "--share": hit.score },
      element("span", { class: "unseen" }, "score "), percent(hit.score)));
  rows.set(hit.rank, { hit, button });
  return element("li", {}, chooser(hit), button);
}

function select(hit) {
  rows.get(selected?.rank)?.button.removeAttribute("aria-current");
  selected = hit;
  const { button } = rows.get(hit.rank);
  button.ariaCurrent = true;
  if (hit.verdict !== "YES") byId("doubtful").open = true;
  button.focus();
  playHit(hit);
  remember({ open: hit.recording, in: hit.source, t: hit.play[0] });
  openReader(hit.recording, hit.play[0], { source: hit.source, hit, opener: button });
}

export async function step(by) {
  const rank = selected ? selected.rank + by : 0;
  const list = lists.find(({ next, end }) => rank === next && next < end);
  if (list && !rows.has(rank)) await loadMore(list);
  if (rows.has(rank)) select(rows.get(rank).hit);
}

export const replay = () => selected && playHit(selected);

byId("more-yes").addEventListener("click", () => loadMore(lists[0]));
byId("more-maybe").addEventListener("click", () => loadMore(lists[1]));
byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
byId("sort").addEventListener("change", ({ target }) => set("sort", target.value));
