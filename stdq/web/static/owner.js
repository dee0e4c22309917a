// Signing in and out on a public site. The token lasts as long as the tab, and never serves in a frame.

import { byId, say } from "./dom.js";
import { archive, write } from "./server.js";

const NAME = "stdq-token";
const isFramed = top !== self;

export const keptToken = () => (isFramed ? "" : (sessionStorage.getItem(NAME) ?? ""));

export function showOwner() {
  byId("owner").hidden = isFramed || !archive.has_owner;
  [byId("sign-in").hidden, byId("sign-out").hidden] = [Boolean(archive.token), !archive.token];
}

byId("sign-in").querySelector("form").addEventListener("submit", async (event) => {
  event.preventDefault();
  try {
    sessionStorage.setItem(NAME, (await (await write("sign-in", { key: byId("key").value })).json()).token);
    location.reload();
  } catch (error) {
    say(error.message);
  }
});
byId("sign-out").addEventListener("click", () => {
  sessionStorage.removeItem(NAME);
  location.reload();
});
