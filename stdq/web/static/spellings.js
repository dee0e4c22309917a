// What else was heard for a term, as questions, and the answers given so far.

import { colour, go } from "./address.js";
import { byId, element, number, quoted, refill, say } from "./dom.js";
import { playHit } from "./player.js";
import { archive, write } from "./server.js";

const FEW = 3; // questions that are shown unfolded

export function showSpellings({ spellings, marks }) {
  const rest = spellings.slice(FEW);
  const folded = (label, items) =>
    items.length > 0 && element("details", {}, element("summary", {}, label), element("ul", {}, ...items));
  refill("spellings",
    spellings.length > 0 && element("h3", {}, "Also heard as"),
    spellings.length > 0 && element("ul", {}, ...spellings.slice(0, FEW).map(question)),
    folded(`${rest.length} more`, rest.map(question)),
    folded(`Marked so far: ${marks.length}`, marks.map(answer)),
    !archive.token && spellings.length > 0 &&
      element("p", { class: "hint" }, "To say which are right, start stdq serve with --marks."));
  byId("spellings").hidden = !spellings.length && !marks.length;
}

function question({ term, heard, count, hit }) {
  const times = count === 1 ? "once" : `${number(count)} times`;
  return element("li", {},
    element("p", {}, element("mark", { class: colour(term), dir: "auto" }, heard), `, ${times}`, archive.token && ": is this it?"),
    element("button", { "aria-label": `Hear ${heard}`, onclick: () => playHit(hit) }, "Hear"),
    ...markButtons({ term, heard }, heard, ["Yes", "No"]));
}

function answer({ term, heard, at, right }) {
  return element("li", {},
    element("p", {}, quoted(heard), at && ` at ${at}`, right ? " is " : " is not ", quoted(term)),
    archive.token && element("button", { onclick: () => mark({ term, ...(at ? { at } : { heard }), right: null }) }, "Undo"));
}

// Two buttons that say that a spelling or a place is right or wrong. None on a read-only server.
export const markButtons = (what, name, labels) =>
  archive.token
    ? labels.map((label, wrong) =>
        element("button", { "aria-label": `${label}: ${name}`, onclick: () => mark({ ...what, right: !wrong }) }, label))
    : [];

async function mark(given) {
  try {
    await write("mark", given);
    say(given.right === null ? "The mark is forgotten." : "Saved. Every later search heeds it.");
    go(() => {});
  } catch (error) {
    say(error.message);
  }
}
