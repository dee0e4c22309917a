// The page's state, which lives in its URL, and what each control does to it.

import { ask, byId, clock, counted, element, number } from "./dom.js";
import { details, line } from "./hit.js";
import { drawStrips, drawThreshold } from "./overview.js";
import { play, stop } from "./player.js";

const PAGE = 50, STRIPS = 8; // drawn at a time, so that 50,000 hits cost no more than 50
const SEARCH = ["q", "method", "like", "recording", "speaker", "source", "inflect", "within"];

let archive = { language: "" };
let search = {}; // the URL's parameters, without the threshold
let found = null; // the server's answer: every candidate, the likeliest first
let threshold, listed, page, strips, selected;
let request = new AbortController();

function go(parameters) {
  const given = Object.entries(parameters).filter(([name, value]) => value && !(name === "method" && value === "auto"));
  const url = `?${new URLSearchParams(given)}`;
  if (url !== location.search) history.pushState(null, "", url);
  load();
}

async function load() {
  const url = new URLSearchParams(location.search);
  search = Object.fromEntries([...url].filter(([name]) => SEARCH.includes(name)));
  byId("term").value = search.q ?? "";
  byId("method").value = search.method ?? "auto";
  document.title = search.q ? `${search.q} · stdq` : "stdq";
  request.abort();
  const { signal } = (request = new AbortController());
  found = selected = null;
  stop();
  showLike();
  if (!search.q?.trim()) {
    byId("term").focus();
    return showOnly("empty", "Find where it was said",
      "Type a term as it is properly spelt. It is found also where the recogniser wrote something else.");
  }
  showOnly("loading", "Searching…", "This can take a few seconds in a large archive.");
  try {
    found = await ask("hits", search, signal);
  } catch (error) {
    if (!signal.aborted) showOnly("failed", "The search failed", error.message, ["Try again", load]);
    return;
  }
  found.hits.forEach((hit, rank) => (hit.rank = rank));
  found.seconds = new Map(found.recordings.map(({ name, seconds }) => [name, seconds]));
  found.sources = new Set(found.hits.map((hit) => hit.source)).size > 1;
  strips = STRIPS;
  const wanted = parseFloat(url.get("threshold"));
  showHits(wanted >= 0 && wanted <= 1 ? wanted : found.threshold);
}

function showOnly(state, status, advice, remedy) {
  document.body.dataset.state = state;
  byId("status").textContent = status;
  byId("hits").replaceChildren();
  for (const id of ["csv", "threshold", "where", "pages"]) byId(id).hidden = true;
  advise(advice, remedy);
}

function advise(advice, [label, onclick] = []) {
  byId("notice").hidden = !advice;
  byId("advice").textContent = advice;
  Object.assign(byId("remedy"), { hidden: !label, textContent: label, onclick });
}

function showLike() {
  const [, recording, start] = /^(.*)@([\d.]+)-/.exec(search.like ?? "") ?? [];
  byId("like").hidden = !search.like;
  byId("like-text").textContent = `Ranked by likeness to ${recording ? `${recording} at ${clock(start)}` : search.like}.`;
}

function showHits(least) {
  const term = `“${search.q}”`;
  if (!found.hits.length) {
    const other = search.method && ["Search with auto", () => go({ ...search, method: "auto" })];
    return showOnly("done", `No hits for ${term}`, "Nothing matched. Try another spelling, or fewer words.", other);
  }
  threshold = least;
  listed = found.hits.filter((hit) => hit.score >= threshold || hit.typed);
  document.body.dataset.state = "done";
  byId("status").textContent = `${listed.length ? counted(listed.length, "hit") : "No likely hits"} for ${term}`;
  advise(listed.length ? "" : `${counted(found.hits.length, "candidate")} fell short of the threshold.`,
    ["Show the candidates", () => { showHits(0); remember(); }]);
  byId("csv").href = `page/hits.csv?${new URLSearchParams({ ...search, threshold })}`;
  byId("csv").hidden = !listed.length;
  byId("threshold").hidden = false;
  byId("reset").hidden = threshold === found.threshold;
  drawThreshold(found.hits, threshold, (search.method ?? "auto") === "auto");
  if (!listed.includes(selected)) selected = null;
  showPage(selected ? pageOf(selected) : 0);
  showStrips();
}

function remember() {
  const chosen = threshold === found.threshold ? {} : { threshold };
  history.replaceState(null, "", `?${new URLSearchParams({ ...search, ...chosen })}`);
}

const pageOf = (hit) => Math.floor(listed.indexOf(hit) / PAGE);

function showPage(wanted) {
  page = wanted;
  const some = listed.slice(page * PAGE, (page + 1) * PAGE);
  byId("hits").replaceChildren(...some.map(row));
  byId("pages").hidden = listed.length <= PAGE;
  byId("range").textContent = `${number(page * PAGE + 1)}–${number(page * PAGE + some.length)} of ${number(listed.length)}`;
  byId("earlier").disabled = page === 0;
  byId("later").disabled = (page + 1) * PAGE >= listed.length;
}

// A row is built once, so an open one stays open while the threshold moves.
function row(hit) {
  const onclick = () => select(hit);
  hit.row ??= element("li", {}, line(hit, { language: archive.language, sources: found.sources, onclick }));
  hit.row.classList.toggle("below", hit.score < threshold);
  if (hit !== selected) close(hit);
  return hit.row;
}

function close(hit) {
  hit.row.firstChild.ariaExpanded = false;
  hit.row.querySelector(".details")?.remove();
}

function showStrips() {
  drawStrips(listed, found.seconds, { most: strips, selected, onpick: select });
}

async function select(hit) {
  play(hit);
  if (hit === selected) return;
  if (selected) close(selected);
  selected = hit;
  if (pageOf(hit) !== page) showPage(pageOf(hit));
  showStrips();
  const panel = element("div", { class: "details" }, element("p", { class: "hint" }, "Loading the network…"));
  hit.row.append(panel);
  hit.row.firstChild.ariaExpanded = true;
  hit.row.firstChild.focus({ preventScroll: true });
  hit.row.scrollIntoView({ block: "nearest" });
  const like = `${hit.recording}@${hit.start.toFixed(3)}-${(hit.start + hit.duration).toFixed(3)}`;
  try {
    const answer = await ask("hit", { ...search, rank: hit.rank, start: hit.start });
    panel.replaceChildren(...details(hit, answer, () => go({ ...search, like })));
  } catch (error) {
    panel.replaceChildren(element("p", { role: "alert" }, error.message));
  }
  if (hit !== selected) return;
  const inside = [...panel.querySelectorAll(".inside")];
  if (inside.length) {
    const network = inside[0].parentNode, last = inside.at(-1);
    network.scrollLeft = (inside[0].offsetLeft + last.offsetLeft + last.offsetWidth - network.clientWidth) / 2;
  }
  hit.row.scrollIntoView({ block: "nearest" });
}

function step(by) {
  if (!found?.hits.length) return;
  const onPage = selected && pageOf(selected) === page;
  const hit = listed[onPage ? listed.indexOf(selected) + by : page * PAGE];
  if (hit) select(hit);
}

function turn(by) {
  showPage(page + by);
  byId("hits").querySelector("button").focus({ preventScroll: true });
  scrollTo(0, 0);
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const down = event.key === "ArrowDown";
  if (event.target.matches("#term") ? !down : event.target.matches("select")) return;
  const arrows = event.target.matches("#term, .hit") ? { ArrowDown: () => step(1), ArrowUp: () => step(-1) } : {};
  const letters = { j: () => step(1), k: () => step(-1), r: () => selected && play(selected), "/": () => byId("term").select() };
  const action = { ...arrows, ...letters }[event.key];
  if (!action) return;
  event.preventDefault();
  action();
}

const clicks = {
  previous: () => step(-1),
  next: () => step(1),
  earlier: () => turn(-1),
  later: () => turn(1),
  unlike: () => go({ ...search, like: "" }),
  reset: () => { showHits(found.threshold); remember(); byId("slider").focus(); },
  "more-strips": () => { strips *= 4; showStrips(); },
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
byId("search").addEventListener("submit", (event) => {
  event.preventDefault();
  go({ q: byId("term").value.trim(), method: byId("method").value });
});
byId("slider").addEventListener("input", (event) => showHits(event.target.valueAsNumber));
byId("slider").addEventListener("change", remember);
addEventListener("keydown", onKey);
addEventListener("popstate", load);

try {
  archive = await ask("archive", {});
  const length = archive.seconds < 3600 ? `${number(archive.seconds / 60, 1)} min` : `${number(archive.seconds / 3600, 1)} h`;
  byId("archive").replaceChildren(element("b", {}, archive.name), ` ${counted(archive.recordings, "recording")}, ${length}`);
  byId("method").replaceChildren(...archive.methods.map((name) => element("option", {}, name)));
  load();
} catch (error) {
  showOnly("failed", "The archive cannot be read", error.message, ["Try again", () => location.reload()]);
}
