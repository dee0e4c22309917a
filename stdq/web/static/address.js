// The page's state is its URL: the search, and the moment of a recording that is open.

const MOMENT = ["open", "in", "t", "word"];

export const address = () => new URLSearchParams(location.search);

export const terms = () => [...new Set(address().getAll("q"))].filter((term) => term.trim());

// Several words without quotes are a phrase, and also a question of which recordings are about them.
export const hasWords = () => terms().length === 1 && /\S\s+\S/.test(terms()[0].replace(/["“„«][^"“”»]*["“”»]/g, "_"));

// What is marked in the open recording: the words of such a question, or else the terms.
export const marked = () => (address().has("word") ? address().getAll("word") : terms());

export const colour = (term, among = terms()) => `term-${Math.max(0, among.indexOf(term)) % 8}`;

// The search's parameters, with some more.
export function search(more = {}) {
  const own = [...address()].filter(([name]) => !MOMENT.includes(name));
  return new URLSearchParams([...own, ...Object.entries(more)]);
}

// The search whose hits are marked in the open recording.
export function markedSearch(more) {
  const own = search(more);
  own.delete("q");
  for (const term of marked()) own.append("q", term);
  return own;
}

export const momentAddress = (moment, words = address().getAll("word")) =>
  `?${new URLSearchParams([...search(moment), ...words.map((word) => ["word", word])])}`;

// Change the search. `page.js` listens for the event.
export function go(change) {
  const parameters = search();
  change(parameters);
  if (`?${parameters}` !== location.search) history.pushState(null, "", `?${parameters}`);
  dispatchEvent(new Event("search-again"));
}

export const set = (name, value) => go((own) => (value ? own.set(name, value) : own.delete(name)));

// Opening a recording is a step that Back undoes. Moving about in recordings is not.
export function remember(moment, words) {
  history[address().has("open") ? "replaceState" : "pushState"](null, "", momentAddress(moment, words));
}
