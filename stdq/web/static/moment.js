// A hit in any list: its words, and what a click on it does.

import { remember } from "./address.js";
import { element } from "./dom.js";
import { playHit } from "./player.js";
import { openReader } from "./reader.js";
import { archive } from "./server.js";

const MOST_WORDS = 7; // the server takes eight terms
let selected = null;

export const said = (hit, kind) =>
  element("span", { class: "context", dir: "auto", lang: archive.language },
    `${hit.before} `, element("mark", { class: kind, ...(hit.corrected && { title: `heard: ${hit.heard}` }) }, hit.corrected || hit.heard), ` ${hit.after}`);

// `words` are marked in the transcript in place of the terms.
export function open(hit, button, words) {
  document.querySelector(".hit[aria-current]")?.removeAttribute("aria-current");
  selected = hit;
  button.ariaCurrent = true;
  button.focus();
  playHit(hit);
  const marked = words ? [...new Set([...words.slice(0, MOST_WORDS), hit.literal || hit.corrected ? hit.term : hit.heard])] : [];
  remember({ open: hit.recording, in: hit.source, t: hit.play[0] }, marked);
  openReader(hit.recording, hit.play[0], { source: hit.source, hit, opener: button });
}

export const replay = () => selected && document.querySelector(".hit[aria-current]") && playHit(selected);
