// The sound. A hit plays from a second before it, and pauses a little after it.

import { byId } from "./dom.js";
import { forOwner } from "./server.js";

const BEFORE = 1, AFTER = 3; // seconds
const audio = byId("audio");
let loaded = null, pauseAt = Infinity;

export function cue(recording, at, channel = "1") {
  const source = `page/media?${new URLSearchParams({ recording, channel })}`;
  if (audio.getAttribute("src") !== source || audio.error) {
    audio.src = source;
    byId("silent").textContent = "";
    audio.hidden = false;
  }
  audio.currentTime = at;
  [loaded, pauseAt] = [recording, Infinity];
  byId("player").hidden = false;
}

export function play(recording, at, channel) {
  cue(recording, at, channel);
  audio.play().catch(() => {}); // overtaken by the next hit, or told by the error event
}

// In a long cue, the hit's `play` says about where its words are.
export function playHit({ recording, channel, play: [start, end] }) {
  play(recording, Math.max(0, start - BEFORE), channel);
  pauseAt = end + AFTER;
}

export function stop() {
  audio.pause();
  byId("player").hidden = true;
}

// `timeupdate` comes too seldom for short words, so `onmove` is called for each frame.
export function follow({ onmove, onpause }) {
  let frame;
  const tick = () => {
    cancelAnimationFrame(frame);
    onmove(loaded, audio.currentTime);
    if (!audio.paused) frame = requestAnimationFrame(tick);
  };
  for (const event of ["playing", "seeked"]) audio.addEventListener(event, tick);
  audio.addEventListener("pause", () => onpause(loaded, audio.currentTime));
}

audio.addEventListener("timeupdate", () => {
  if (audio.currentTime >= pauseAt) {
    if (audio.currentTime < pauseAt + 1) audio.pause(); // further on, the listener has jumped ahead
    pauseAt = Infinity;
  }
});

audio.addEventListener("error", async () => {
  const source = audio.src;
  const response = await fetch(source, { method: "HEAD", redirect: "manual" }).catch(() => null);
  if (audio.src !== source) return;
  audio.hidden = true;
  byId("silent").textContent = {
    0: "The audio at this recording’s URL did not play.",
    200: `This browser cannot play the file. ${forOwner("Download its hits as audio clips.")}`,
    404: `This recording has no media here. ${forOwner("Start stdq serve with --media FOLDER.")}`,
  }[response?.status] ?? `The audio did not load. ${forOwner("Check that stdq serve is still running.")}`;
});
