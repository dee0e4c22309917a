// Requests to the server, and what it has told of the archive.

export const archive = { language: "", token: "", is_visitor: false };

// Words that only someone who runs the server can act on.
export const forOwner = (text) => (archive.is_visitor ? "" : text);

// A later request of these kinds makes an earlier one useless, so the server may stop working on that.
const latest = { search: null, completions: null, ways: null };

export async function fetched(route, parameters, { headers, ...options } = {}) {
  if (route in latest) {
    latest[route]?.abort();
    options.signal = (latest[route] = new AbortController()).signal;
  }
  options.headers = { ...headers, ...(archive.token && { "Stdq-Token": archive.token }) };
  const response = await fetch(`page/${route}?${parameters}`, options).catch((error) => {
    if (error.name === "AbortError") return new Promise(() => {}); // whoever asked has been overtaken
    throw new Error(`The server does not answer. ${forOwner("Check that stdq serve is still running.")}`);
  });
  if (response.ok) return response;
  throw new Error((await response.json().catch(() => ({}))).error ?? `The server answered ${response.status}.`);
}

export const ask = async (route, parameters = "") => (await fetched(route, parameters)).json();

export const write = (route, body) =>
  fetched(route, "", { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) });
