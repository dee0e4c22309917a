// Correcting the open transcript: select some words, and type what was said.

import { byId, counted, quoted, refill, say } from "./dom.js";
import { archive, write } from "./server.js";

const form = byId("correction"), box = byId("what-was-said");
const PUNCTUATION = /^[\s"'“”„«»([¿¡]+|[\s"'“”„«»)\].,;:!?…。、，！？]+$/g;
let chosen = null; // the words as they were heard, their place, and their correction if they are one

export const stopCorrecting = () => ([form.hidden, chosen] = [true, null]);

const withBlank = (node) => node.textContent + (node.nextSibling?.nodeType === Node.TEXT_NODE ? " " : "");
const asHeard = (node) => (node.dataset.heard ? node.dataset.heard + withBlank(node).match(/ ?$/)[0] : withBlank(node));
const joined = (texts) => texts.join("").replace(PUNCTUATION, "");

function offer(nodes) {
  if (!archive.token || !nodes.length) return;
  const { start, correction } = nodes[0].dataset;
  const at = `${byId("reader").dataset.recording}@${start}`;
  chosen = { heard: joined(nodes.map(asHeard)), at, made: nodes.length === 1 && correction && JSON.parse(correction) };
  refill("what-was-heard", "Heard as ", quoted(chosen.heard), ". What was said?");
  box.value = joined(nodes.map(withBlank));
  byId("take-back").hidden = !chosen.made;
  byId("take-back").textContent = chosen.made?.place ? "Take back" : "Take back everywhere";
  form.hidden = false;
}

function selected() {
  const selection = getSelection();
  if (selection.isCollapsed) return [];
  const range = selection.getRangeAt(0);
  // A selection that only touches a word's edge, or the blank after it, leaves that word out.
  const hasLetters = (node) => {
    const part = new Range();
    part.selectNodeContents(node);
    if (node.contains(range.startContainer)) part.setStart(range.startContainer, range.startOffset);
    if (node.contains(range.endContainer)) part.setEnd(range.endContainer, range.endOffset);
    return `${part}`.trim();
  };
  return [...byId("paragraphs").querySelectorAll("[data-start]")].filter((node) => range.intersectsNode(node) && hasLetters(node));
}

async function send(given) {
  try {
    const { changes } = await (await write("correct", given)).json();
    say(`Changed ${counted(changes, "place")}.`);
    stopCorrecting();
    dispatchEvent(new Event("corrected"));
  } catch (error) {
    say(error.message);
  }
}

document.addEventListener("selectionchange", () => form.contains(document.activeElement) || offer(selected()));
byId("paragraphs").addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !target.dataset.correction) return;
  offer([target]);
  requestAnimationFrame(() => box.select());
});
byId("paragraphs").addEventListener("click", ({ target }) => target.dataset.correction && getSelection().isCollapsed && offer([target]));
byId("paragraphs").addEventListener("mouseup", () => selected().length && !form.hidden && box.select());
form.addEventListener("submit", (event) => {
  event.preventDefault();
  send({ term: box.value, heard: chosen.heard, at: event.submitter.value === "everywhere" ? null : chosen.at });
});
byId("take-back").addEventListener("click", () => {
  const { term, heard, place } = chosen.made;
  send({ term, heard, at: place ? chosen.at : null, forget: true });
});
byId("cancel-correction").addEventListener("click", stopCorrecting);
form.addEventListener("keydown", (event) => event.key === "Escape" && (event.stopPropagation(), stopCorrecting(), byId("text").focus()));
