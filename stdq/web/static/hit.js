// The open hit: what was heard, the recogniser's rivals if it had any, and why it matched.

import { markedSearch, set } from "./address.js";
import { byId, element, number, percent, quoted, refill } from "./dom.js";
import { ask } from "./server.js";
import { markButtons } from "./spellings.js";

let shown = null;

export async function showAbout(hit) {
  shown = hit;
  if (!hit) return refill("about");
  const like = `${hit.recording}@${hit.start.toFixed(3)}-${(hit.start + hit.duration).toFixed(3)}`;
  const verdict = element("b", {}, `${hit.verdict}, ${percent(hit.score)}. `);
  const why = element("p", {}, verdict, ...(hit.literal ? [] : [quoted(hit.term), " was heard as ", quoted(hit.heard), ". "]));
  const reasons = element("dl", {});
  refill("about",
    element("div", { class: "why" }, why,
      ...markButtons({ term: hit.term, at: `${hit.recording}@${hit.start}` }, "this hit", ["Right", "Wrong"]),
      element("button", { class: "owners", onclick: () => set("like", like), title: "This hit is right: rank the others by it" }, "More like this")),
    element("details", {}, element("summary", {}, "Why it matched"), reasons));
  try {
    const { slots, explanation } = await ask("hit", markedSearch({ open: hit.recording, spot: hit.spot, term: hit.term }));
    if (hit !== shown) return;
    reasons.append(...Object.entries({ ...explanation, source: hit.source }).map(reason));
    if (slots.some(({ rivals }) => rivals.slice(1).some((one) => one.matched))) why.append("It was not the recogniser’s first choice.");
    if (slots.length) showNetwork(slots);
  } catch (error) {
    why.append(error.message);
  }
}

const reason = ([name, value]) =>
  element("div", {},
    element("dt", {}, name.replaceAll("_", " ")),
    element("dd", { dir: "auto" }, typeof value === "number" ? number(value, 3) : value));

function showNetwork(slots) {
  const network = element("ol", { class: "network", tabindex: 0, "aria-label": "The recogniser’s rivals" }, ...slots.map(slot));
  byId("about").lastChild.before(network);
  const inside = [...network.querySelectorAll(".inside")], last = inside.at(-1);
  network.scrollLeft = (inside[0].offsetLeft + last.offsetLeft + last.offsetWidth - network.clientWidth) / 2;
}

function slot({ rivals, more, inside }) {
  return element("li", { class: inside ? "slot inside" : "slot" },
    element("ul", {}, ...rivals.map(rival), more > 0 && element("li", { class: "others" }, `${more} more`)));
}

function rival({ word, posterior, matched }) {
  return element("li", { class: matched ? "rival matched" : "rival", "--share": posterior },
    word ? element("bdi", {}, word) : element("span", { role: "img", "aria-label": "no word", title: "no word" }, "—"), " ",
    element("small", {}, percent(posterior)),
    matched && element("span", { class: "unseen" }, ", matched"));
}
