// Choosing hits, and taking them away as a file.

import { search } from "./address.js";
import { byId, clock, counted, element, number, say } from "./dom.js";
import { fetched } from "./server.js";

const chosen = new Set();
let unchosen = ""; // what is taken while nothing is chosen

export function resetChoice({ yes, maybe }) {
  chosen.clear();
  unchosen = yes ? counted(yes, "hit") : `${number(maybe)} maybe`;
  label();
}

export function chooser(hit) {
  const onchange = ({ target }) => {
    chosen[target.checked ? "add" : "delete"](hit.name);
    label();
  };
  const name = `Choose ${hit.title || hit.recording} at ${clock(hit.start)}`;
  return element("label", { class: "choose" }, element("input", { type: "checkbox", "aria-label": name, onchange }));
}

function label() {
  byId("take-label").textContent = `Download ${chosen.size ? `${number(chosen.size)} chosen` : unchosen}`;
}

async function download(format) {
  const parameters = search({ format });
  for (const name of chosen) parameters.append("hit", name);
  say("Preparing the file…");
  const response = await fetched("download", parameters);
  // The last name in the header is the one that may have any letters.
  const name = [...response.headers.get("Content-Disposition").matchAll(/filename(?:\*=UTF-8''|=)"?([^";]+)/g)].at(-1)[1];
  const href = URL.createObjectURL(await response.blob());
  element("a", { href, download: decodeURIComponent(name) }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
  const silent = Number(response.headers.get("Stdq-Left-Out"));
  const first = Number(response.headers.get("Stdq-Truncated"));
  if (first) return say(`The file has only the first ${counted(first, "hit")}. Narrow the search for the others.`);
  say(silent ? `Left out: ${counted(silent, "hit")} without audio on the server.` : "");
}

byId("formats").addEventListener("click", ({ target }) => {
  if (!target.value) return;
  byId("take").open = false;
  byId("take-label").focus();
  download(target.value).catch((error) => say(error.message));
});
