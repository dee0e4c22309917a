// The list of recordings, for reading without a search.

import { remember } from "./address.js";
import { byId, clock, element, refill, say } from "./dom.js";
import { openReader } from "./reader.js";
import { ask } from "./server.js";

let latest = 0;

export async function showRecordings(first = 0) {
  const turn = ++latest;
  const { recordings, total } = await ask("recordings", new URLSearchParams({ named: byId("named").value, by: byId("by").value, first }));
  if (turn !== latest) return;
  if (!first) refill("recordings", !total && element("li", { class: "hint" }, "No recording has such a title or date."));
  byId("recordings").append(...recordings.map(row));
  byId("more-recordings").hidden = first + recordings.length >= total;
}

function row({ recording, title, date, seconds }) {
  const onclick = (event) => {
    remember({ open: recording, t: 0 }, []);
    openReader(recording, 0, { opener: event.currentTarget });
  };
  return element("li", {},
    element("button", { class: "hit", onclick },
      element("span", { class: "context", dir: "auto" }, title || recording),
      element("span", { class: "place" }, [date.slice(0, 10), clock(seconds)].filter(Boolean).join(" · "))));
}

const show = (first) => showRecordings(first).catch((error) => say(error.message));
byId("named").addEventListener("input", () => show(0));
byId("by").addEventListener("change", () => show(0));
byId("more-recordings").addEventListener("click", () => show(byId("recordings").children.length));
