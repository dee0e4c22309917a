// Starts the page, and shows what its URL asks for.

import { address, go, search, set, terms } from "./address.js";
import { byId, counted, element, number, refill } from "./dom.js";
import { resetChoice } from "./download.js";
import { showChosen, showFilters } from "./filters.js";
import { loadGroups, stepMoments } from "./groups.js";
import { showMicrophone } from "./microphone.js";
import { replay } from "./moment.js";
import { showMonths } from "./months.js";
import { showNames } from "./names.js";
import { keptToken, showOwner } from "./owner.js";
import { closeReader, openReader } from "./reader.js";
import { showRecordings } from "./recordings.js";
import { showHits, stepHits } from "./results.js";
import { showReview } from "./review.js";
import { archive, ask } from "./server.js";
import { showSpellings } from "./spellings.js";
import { showSuggestions } from "./suggestions.js";

const READING = "Reading all the transcripts…";
const TABS = [
  { part: "browse", show: showRecordings, heading: "Recordings", advice: "Search for a term as it is properly spelt. It is found also where it was misheard." },
  { name: "names", part: "index", show: showNames, heading: "Names", wait: READING },
  { name: "review", part: "reviewing", show: showReview, heading: "Review the names", wait: READING },
];
let shown = null; // the search that is on the page, as text
let latest = 0; // counts searches, so that a slow answer does not replace a later one

const isGrouped = () => address().get("view") !== "hits";
const step = (by) => (isGrouped() ? stepMoments : stepHits)(by);

function load({ again = false } = {}) {
  if (again || shown !== `${search()}`) runSearch();
  const { open, t, in: source } = Object.fromEntries(address());
  if (open) openReader(open, Number(t) || 0, { source });
  else closeReader();
}

async function runSearch() {
  const turn = ++latest;
  shown = `${search()}`;
  byId("term").value = terms()[0] ?? "";
  document.title = [...terms(), archive.title].join(" · ");
  const tab = showTabs();
  byId("side").hidden = !terms().length;
  showChosen();
  refill("suggestions");
  try {
    if (tab) {
      byId("results").hidden = true;
      tell("loading", tab.wait ?? tab.heading);
      await tab.show();
      return turn === latest && tell("done", tab.heading, tab.advice);
    }
    tell("loading", "Searching…");
    const found = await ask("search", search());
    if (turn === latest) await showFound(found, turn);
  } catch (error) {
    if (turn !== latest) return;
    byId("results").hidden = true;
    tell("failed", "The search failed", error.message, ["Try again", () => load({ again: true })]);
  }
}

// Gives the tab that is open, if there is no search.
function showTabs() {
  const [first, ...others] = TABS.filter(({ name }) => name !== "review" || archive.token);
  const open = terms().length ? null : (others.find(({ name }) => name === address().get("tab")) ?? first);
  TABS.forEach((tab, at) => {
    byId(tab.part).hidden = tab !== open;
    Object.assign(byId("tabs").children[at], { hidden: tab !== first && !others.includes(tab), ariaCurrent: tab === open ? "page" : null });
  });
  byId("tabs").hidden = !open;
  return open;
}

async function showFound(found, turn) {
  const [showGroups] = await Promise.all([loadGroups(isGrouped()), !isGrouped() && showHits(found)]);
  if (turn !== latest) return;
  // Words that were never said as a phrase are a question. What only sounds like the phrase stands back.
  const isQuestion = showGroups() > 0 && !found.yes;
  resetChoice(found);
  showSpellings(isQuestion ? { ...found, spellings: [] } : found);
  showFilters(isQuestion ? { ...found, filters: [] } : found);
  showMonths(isQuestion ? [] : found.months);
  showSuggestions();
  showTools(found, isQuestion);
  byId("results").hidden = false;
  const counts = (found.yes ? counted(found.yes, "hit") : "No hits") + (found.maybe ? `, ${number(found.maybe)} maybe,` : "");
  const named = terms().map((term) => `“${term.replace(/^["“„«](.*)["“”»]$/, "$1")}”`).join(", ");
  if (isQuestion) return tell("done", `Recordings about ${named}`, found.notes.join(" "));
  if (found.yes + found.maybe) return tell("done", `${counts} for ${named}`, found.notes.join(" "));
  const remedy = address().has("all") ? [] : ["Show unlikely hits too", () => set("all", "1")];
  tell("done", `${counts} for ${named}`, found.notes.join(" ") || "Try another spelling, or fewer words or filters.", remedy);
}

function showTools({ yes, maybe }, isQuestion) {
  byId("sort").value = address().get("sort") ?? "score";
  byId("sort").parentNode.hidden = !(yes + maybe || isQuestion || !isGrouped());
  byId("views").hidden = isQuestion;
  byId("take").hidden = isQuestion || !(yes + maybe);
  for (const view of byId("views").children) view.ariaPressed = !view.value === isGrouped();
  [byId("grouped").hidden, byId("flat").hidden] = [!isGrouped(), isGrouped()];
  Object.assign(byId("phrase"), { open: !isQuestion, hidden: !(yes + maybe) });
  Object.assign(byId("phrase-label"), { hidden: !isQuestion, textContent: `${number(maybe)} maybe for the phrase itself` });
  byId("related-label").hidden ||= isQuestion;
}

function tell(state, status, advice = "", [label, onclick] = []) {
  document.body.dataset.state = state;
  byId("status").textContent = status;
  byId("notice").hidden = !advice;
  byId("advice").textContent = advice;
  Object.assign(byId("remedy"), { hidden: !label, textContent: label, onclick });
}

function onKey(event) {
  const { target, key } = event;
  const isFree = !target.matches("input:not([type=checkbox]), select");
  const hasArrows = target === byId("term") || target === document.body || target.matches(".hit");
  const action = {
    ...(isFree && { j: () => step(1), k: () => step(-1), r: replay, "/": () => byId("term").select() }),
    ...(isFree && { Escape: () => byId("close").click() }),
    ...(hasArrows && terms().length && { ArrowDown: () => step(1), ArrowUp: () => step(-1) }),
  }[key];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
}

byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  const others = terms().slice(1);
  go((own) => {
    own.delete("like");
    own.delete("tab");
    own.set("q", byId("term").value.trim());
    others.forEach((term) => own.append("q", term));
  });
});
byId("views").addEventListener("click", ({ target }) => target.matches("button") && set("view", target.value));
byId("sort").addEventListener("change", ({ target }) => set("sort", target.value));
byId("previous").addEventListener("click", () => step(-1));
byId("next").addEventListener("click", () => step(1));
addEventListener("keydown", onKey);
addEventListener("popstate", () => load());
addEventListener("corrected", () => terms().length && runSearch());
addEventListener("search-again", () => load({ again: true }));

try {
  byId("plain").remove();
  archive.token = keptToken();
  Object.assign(archive, await ask("archive"));
  document.body.classList.toggle("visiting", archive.is_visitor);
  showOwner();
  showMicrophone(archive.can_hear);
  const length = archive.seconds < 3600 ? `${number(archive.seconds / 60, 1)} min` : `${number(archive.seconds / 3600, 1)} h`;
  refill("archive", archive.name && element("b", {}, archive.name), ` ${counted(archive.recordings, "recording")}, ${length}`);
  refill("method", ...archive.methods.map((name) => element("option", {}, name)));
  if (!location.search) byId("term").focus();
  load();
} catch (error) {
  tell("failed", "The archive cannot be read", error.message, ["Try again", () => location.reload()]);
}
