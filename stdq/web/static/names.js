// The index of names.

import { byId, counted, element, number, refill, say } from "./dom.js";
import { play } from "./player.js";
import { ask } from "./server.js";

const FEW = 4; // other spellings that are named
let latest = 0;

export async function showNames(first = 0) {
  const turn = ++latest;
  const { names, total } = await ask("names", new URLSearchParams({ named: byId("name-filter").value, by: byId("name-order").value, first }));
  if (turn !== latest) return;
  if (!first) refill("names", !total && element("li", { class: "hint" }, "No such name was found. A search may still find it."));
  byId("names").append(...names.map(row));
  byId("more-names").hidden = first + names.length >= total;
}

function row({ name, count, recordings, spellings, recording, start }) {
  const others = spellings.slice(0, FEW).map(({ heard, count }) => `${heard} ×${number(count)}`);
  if (spellings.length > FEW) others.push("…");
  return element("li", {},
    element("a", { class: "name", href: `?${new URLSearchParams({ q: name })}` },
      element("b", { dir: "auto" }, name),
      element("span", { class: "place" }, `${counted(count, "mention")} in ${counted(recordings, "recording")} `,
        others.length > 0 && element("bdi", { class: "fact" }, `also as ${others.join(", ")}`))),
    element("button", { "aria-label": `Hear ${name}`, onclick: () => play(recording, Math.max(0, start - 1)) }, "Hear"));
}

const show = (first) => showNames(first).catch((error) => say(error.message));
byId("name-filter").addEventListener("input", () => show(0));
byId("name-order").addEventListener("change", () => show(0));
byId("more-names").addEventListener("click", () => show(byId("names").children.length));
