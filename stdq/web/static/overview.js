// All the hits at a glance: what to expect at a threshold, and a strip for each recording.

import { byId, clock, counted, element, number, percent, shape } from "./dom.js";

const BARS = 25, STRIP = 1000; // a strip's width, in its own units

export function drawThreshold(hits, threshold, calibrated) {
  const bars = Array.from({ length: BARS }, () => ({ above: 0, below: 0 }));
  let right = 0, wrong = 0, missed = 0;
  for (const { score } of hits) {
    const above = score >= threshold;
    bars[Math.min(BARS - 1, Math.floor(score * BARS))][above ? "above" : "below"] += 1;
    if (above) [right, wrong] = [right + score, wrong + 1 - score];
    else missed += score;
  }
  // Unlikely candidates outnumber the hits by far, so the heights are logarithmic.
  const tallest = Math.log1p(Math.max(3, ...bars.map(({ above, below }) => above + below)));
  const bar = (at, count, kind) => {
    const height = (30 * Math.log1p(count)) / tallest;
    return shape("rect", { class: kind, x: (100 * at) / BARS + 0.4, y: 30 - height, width: 100 / BARS - 0.8, height });
  };
  byId("spread").replaceChildren(
    ...bars.flatMap(({ above, below }, at) => [bar(at, above + below, "all"), bar(at, above, "listed")]));

  const about = (count) => number(count, count < 100 ? 1 : 0);
  for (const [id, count] of Object.entries({ right, wrong, missed })) byId(id).textContent = about(count);
  byId("threshold-value").textContent = percent(threshold);
  byId("slider").value = threshold;
  byId("slider").ariaValueText = `${percent(threshold)}: expect ${about(right)} right and ${about(wrong)} wrong`;
  byId("calibration").textContent = calibrated
    ? "Expected, from the probabilities."
    : "A rough guide: only the scores of auto are probabilities.";
}

export function drawStrips(hits, seconds, { most, selected, onpick }) {
  const groups = new Map();
  for (const hit of hits) {
    if (!groups.has(hit.recording)) groups.set(hit.recording, []);
    groups.get(hit.recording).push(hit);
  }
  const ranked = [...groups].sort(([, one], [, other]) => other.length - one.length);
  byId("strips").replaceChildren(
    ...ranked.slice(0, most).map(([name, own]) => strip(name, own, seconds.get(name), selected, onpick)));
  byId("more-strips").hidden = ranked.length <= most;
  byId("more-strips").textContent = counted(ranked.length - most, "more recording");
  byId("where").hidden = !hits.length;
}

function strip(name, hits, seconds, selected, onpick) {
  const length = hits.reduce((end, hit) => Math.max(end, hit.start + hit.duration), seconds || 1);
  const place = (hit) => Math.round((STRIP * hit.start) / length);
  const ticks = (kind, some) =>
    shape("path", { class: kind, d: [...new Set(some.map(place))].map((x) => `M${x} 3v14`).join("") });
  const drawing = shape("svg", { viewBox: `0 0 ${STRIP} 20`, preserveAspectRatio: "none", "aria-hidden": true },
    ticks("doubtful", hits.filter((hit) => hit.score < 0.5)),
    ticks("likely", hits.filter((hit) => hit.score >= 0.5)),
    ticks("selected", hits.filter((hit) => hit === selected)));
  const onclick = (event) => {
    const box = drawing.getBoundingClientRect();
    const away = (hit) => Math.abs(place(hit) - (STRIP * (event.clientX - box.left)) / box.width);
    // A key press has no place, and takes the likeliest.
    onpick(event.detail ? hits.reduce((best, hit) => (away(hit) < away(best) ? hit : best)) : hits[0]);
  };
  return element("li", {},
    element("button", { onclick },
      element("bdi", {}, name), " ", element("small", {}, `${counted(hits.length, "hit")} in ${clock(length)}`), drawing));
}
