// The chart of both bounds against time.

import { element } from "./dom.js";

const WIDTH = 280, HEIGHT = 64, MARGIN = 4;

/** Each step is [seconds, lower, upper], where a bound is null until one is known. */
export function boundsChart({ steps, bracket, seconds }) {
  const [start] = steps[0], [end] = steps.at(-1);
  const values = steps.flatMap((step) => step.slice(1)).filter((value) => value !== null);
  const low = Math.min(...values), high = Math.max(...values);
  const x = (seconds) => WIDTH * (seconds - start) / (end - start || 1);
  const y = (value) => MARGIN + (HEIGHT - 2 * MARGIN) * (high - value) / (high - low || 1);
  const stairs = (side, edge) =>
    steps.flatMap((step, at) => {
      const height = step[side] === null ? edge : y(step[side]);
      const ends = height === undefined ? [] : [step, steps[at + 1] ?? step];
      return ends.map(([seconds]) => `${x(seconds)},${height}`);
    });
  const chart = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" });
  chart.setAttribute("aria-label", `The bounds against time. The best value is ${bracket}.`);
  chart.append(
    shape("polygon", { points: [...stairs(1, HEIGHT), ...stairs(2, 0).reverse()].join(" ") }),
    shape("polyline", { class: "lower", points: stairs(1).join(" ") }),
    shape("polyline", { class: "upper", points: stairs(2).join(" ") }),
  );
  const key = ["Lower bound, and upper (dashed)", `${seconds} s`];
  return [chart, element("p", {}, key.map((text) => element("small", {}, text)))];
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}
