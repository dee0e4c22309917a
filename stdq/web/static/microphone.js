// Say a term. The page searches for the likeliest thing in the archive, and offers the next ones.

import { byId, element, refill, say } from "./dom.js";
import { fetched } from "./server.js";

const LONGEST = 8000, PAUSE = 900, TICK = 50; // milliseconds
const LOUD = 0.02, FADED = 0.15; // of full scale, and of the loudest moment
// These are made for calls, and blur a word's first and last sounds.
const PLAIN = { echoCancellation: false, noiseSuppression: false };
const button = byId("speak"), box = byId("term");
let recorder = null;

export const showMicrophone = (canHear) => (button.hidden = !(canHear && navigator.mediaDevices));

async function record() {
  const stream = await navigator.mediaDevices.getUserMedia({ audio: PLAIN }).catch(() => {
    throw new Error("The microphone cannot be used. Allow it for this page, or type the term.");
  });
  const own = (recorder = new MediaRecorder(stream, { audioBitsPerSecond: 64000 }));
  const ended = new Promise((resolve) => (own.ondataavailable = ({ data }) => resolve(data)));
  const stopWatching = afterSpeech(stream, () => own.stop());
  own.start();
  show("listening", "Say the term now.");
  const clip = await ended;
  stopWatching();
  stream.getTracks().forEach((track) => track.stop());
  return clip;
}

// Calls `done` once a pause follows some sound, or the time is up. Gives a function that ends the watch.
function afterSpeech(stream, done) {
  const context = new AudioContext(), meter = context.createAnalyser();
  const samples = new Float32Array(meter.fftSize), began = performance.now();
  context.createMediaStreamSource(stream).connect(meter);
  let loudest = 0, heard = Infinity;
  const timer = setInterval(() => {
    meter.getFloatTimeDomainData(samples);
    const level = Math.hypot(...samples) / Math.sqrt(samples.length), now = performance.now();
    loudest = Math.max(loudest, level);
    if (level > Math.max(LOUD, FADED * loudest)) heard = now;
    if (now > Math.min(heard + PAUSE, began + LONGEST)) done();
  }, TICK);
  return () => (clearInterval(timer), context.close());
}

function show(state, message) {
  Object.assign(button, { ariaPressed: state === "listening", ariaDisabled: state === "waiting" });
  button.dataset.state = state;
  say(message);
}

function take(term, guesses) {
  box.value = term;
  box.form.requestSubmit();
  const link = (text) => element("button", { class: "link", dir: "auto", onclick: () => take(text, guesses) }, text);
  const others = guesses.filter((text) => text !== term).flatMap((text) => [", ", link(text)]).slice(1);
  refill("guesses", ...(others.length ? ["Or did you say ", ...others, "?"] : []));
}

button.addEventListener("click", async () => {
  if (button.dataset.state === "listening") return recorder.stop();
  if (button.dataset.state === "waiting") return;
  try {
    show("waiting", "");
    const clip = await record();
    show("waiting", "Recognising…");
    const sent = { method: "POST", headers: { "Content-Type": clip.type || "audio/webm" }, body: clip };
    const { terms } = await (await fetched("spoken", "", sent)).json();
    show("idle", terms.length ? "" : "Nothing in the archive sounds like that.");
    if (terms.length) take(terms[0], terms);
  } catch (error) {
    show("idle", error.message);
  }
});

for (const event of ["search-again", "popstate"]) addEventListener(event, () => refill("guesses"));
