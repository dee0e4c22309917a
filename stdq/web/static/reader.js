// A recording's transcript, which loads in parts and follows the player.

import { address, colour, marked, markedSearch, momentAddress, remember, search, terms } from "./address.js";
import { stopCorrecting } from "./correcting.js";
import { byId, clock, element, refill, say } from "./dom.js";
import { showAbout } from "./hit.js";
import { cue, follow, play, stop } from "./player.js";
import { archive, ask } from "./server.js";

const LEAD = 0.15; // seconds played before a word that was clicked
const HANDS_OFF = 4000; // milliseconds for which the text stays where a person has scrolled it
const text = byId("text");
let open = null; // the recording, its source and hit, and the parts that come before and after those loaded
let words = []; // those loaded, in order: each with its element and its start
let current = null, scrolledAt = -Infinity;

export async function openReader(recording, at, { source, hit, opener } = {}) {
  open = { recording, source: source ?? "", hit, opener, sought: at };
  byId("reader").hidden = false;
  byId("reader").dataset.recording = recording;
  stopCorrecting();
  showAbout(hit);
  if (!hit) cue(recording, at);
  if (!(await load({ t: at }))) return;
  showMoment(at);
  scrollTo(text.querySelector(".selected") ?? wordAt(at));
  if (!hit || !opener.checkVisibility()) byId("title").focus();
}

export function closeReader() {
  const opener = open?.opener;
  open = null;
  byId("reader").hidden = true;
  stop();
  opener?.focus();
}

// Loads the part at a time in place of what is shown, or the next one on either side.
async function load(where, side) {
  const own = open;
  own.loading = true;
  const parameters = markedSearch({ open: own.recording, in: own.source, ...where });
  const part = await ask("transcript", parameters).catch((error) => say(error.message));
  own.loading = false;
  if (own !== open) return false;
  if (!part) {
    if (!side) closeReader();
    return false;
  }
  const found = new Map(part.hits.map(([rank, term, verdict, , spot]) =>
    [rank, `${colour(term, marked())} ${verdict}${spot === own.hit?.spot ? " selected" : ""}`]));
  const made = part.paragraphs.map((one) => paragraph(one, found));
  const height = text.scrollHeight;
  byId("paragraphs")[{ earlier: "prepend", later: "append" }[side] ?? "replaceChildren"](...made);
  if (side === "earlier") text.scrollTop += text.scrollHeight - height;
  for (const end of side ? [side] : ["earlier", "later"]) byId(end).hidden = (own[end] = part[end]) === null;
  if (side !== "earlier") own.end = part.paragraphs.at(-1)?.end ?? 0;
  words = [...text.querySelectorAll("[data-start]")].map((node) => ({ node, start: Number(node.dataset.start) }));
  words.sort((one, other) => one.start - other.start);
  showHeading(part);
  return true;
}

function showHeading({ title, date, source, language, seconds, hits }) {
  byId("title").textContent = title || open.recording;
  if (!terms().length) document.title = `${title || open.recording} · ${archive.title}`;
  byId("date").textContent = date.slice(0, 10);
  for (const link of byId("subtitles").children)
    link.href = `page/subtitles?${new URLSearchParams({ recording: open.recording, source, format: link.dataset.format })}`;
  byId("paragraphs").lang = language;
  const ticks = new Map(hits.map((hit) => [`${Math.round((200 * hit[3]) / seconds)} ${hit[1]}`, hit])); // one a spot
  refill("strip", ...[...ticks.values()].map(([, term, verdict, start]) =>
    element("span", { class: `${colour(term, marked())} ${verdict}`, "--share": start / seconds, title: `${term} at ${clock(start)}`, onclick: () => jump(start) })));
  byId("strip").hidden = !terms().length;
}

function paragraph({ speaker, words }, found) {
  const start = words[0][1];
  const word = ([written, at, rank, heard, correction]) => {
    if (rank === null && !heard) return element("span", { "data-start": at }, written);
    const spoken = written.trimEnd();
    const corrected = heard && { "data-heard": heard, "data-correction": JSON.stringify(correction), tabindex: 0 };
    const attributes = { "data-start": at, ...(rank !== null && { class: found.get(rank) }), ...corrected };
    return [element(rank === null ? "span" : "mark", attributes, spoken), written.slice(spoken.length)];
  };
  return element("div", { class: "paragraph" },
    element("button", { class: "link", "aria-label": `Play from ${clock(start)}`, onclick: () => listen(start) }, clock(start)),
    speaker && element("b", { dir: "auto" }, speaker),
    element("p", { dir: "auto" }, ...words.flatMap(word)));
}

function listen(at) {
  play(open.recording, Math.max(0, at - LEAD));
  remember({ open: open.recording, in: open.source, t: at });
  showMoment(at);
}

async function jump(at) {
  if (!(await load({ t: at }))) return;
  listen(at);
  scrollTo(wordAt(at));
}

function scrollTo(node) {
  if (node) text.scrollTop += node.getBoundingClientRect().top - text.getBoundingClientRect().top - text.clientHeight / 3;
}

const wordAt = (at) => (words.findLast(({ start }) => start <= at + 0.01) ?? words[0])?.node;

async function showMoment(at) {
  const { recording, source } = open;
  markCurrent(wordAt(at));
  const href = momentAddress({ open: recording, ...(source && { in: source }), t: Number(at.toFixed(2)) });
  Object.assign(byId("moment"), { href, textContent: `Copy a link to ${clock(at)}` });
  const { link } = await ask("link", new URLSearchParams({ recording, t: at })).catch(() => ({}));
  if (byId("moment").getAttribute("href") !== href) return;
  byId("original").hidden = !link;
  if (link) byId("original").href = link;
}

function markCurrent(node) {
  current?.classList.remove("now");
  (current = node)?.classList.add("now");
}

follow({
  onmove(recording, at) {
    if (recording !== open?.recording || open.loading || !words.length) return;
    const isAhead = at > open.end && open.later !== null, isBehind = at < words[0].start - 2 && open.earlier !== null;
    if (isAhead && at < open.end + 10) load({ first: open.later }, "later");
    else if ((isAhead || isBehind) && Math.abs(at - open.sought) > 10) load({ t: (open.sought = at) });
    const node = wordAt(at);
    if (node === current) return;
    markCurrent(node);
    const [word, view] = [node, text].map((one) => one.getBoundingClientRect());
    const isOutside = word.top < view.top || word.bottom > view.bottom - word.height;
    if (isOutside && performance.now() - scrolledAt > HANDS_OFF) scrollTo(node);
  },
  onpause: (recording, at) => recording === open?.recording && !open.hit && showMoment(at),
});

byId("paragraphs").addEventListener("click", ({ target }) => {
  if (target.dataset.start && getSelection().isCollapsed) listen(Number(target.dataset.start));
});
// The text stays where it is, as far as the new words allow.
addEventListener("corrected", async () => {
  const edge = text.getBoundingClientRect().top, top = (node) => node.getBoundingClientRect().top - edge;
  const first = words.find(({ node }) => top(node) >= 0);
  const offset = first && top(first.node);
  if (!first || !(await load({ t: first.start }))) return;
  if (open.later !== null) await load({ first: open.later }, "later");
  text.scrollTop += top(wordAt(first.start)) - offset;
  text.focus();
});
for (const event of ["wheel", "touchmove", "keydown"]) text.addEventListener(event, () => (scrolledAt = performance.now()));
for (const side of ["earlier", "later"]) byId(side).addEventListener("click", () => open.loading || load({ first: open[side] }, side));
byId("close").addEventListener("click", () => {
  if (address().has("open")) history.replaceState(null, "", `?${search()}`);
  closeReader();
});
byId("moment").addEventListener("click", async (event) => {
  event.preventDefault();
  history.replaceState(null, "", event.target.href);
  const copied = await navigator.clipboard?.writeText(event.target.href).then(() => true, () => false);
  say(copied ? "The link is copied." : "The link is in the address bar.");
});
