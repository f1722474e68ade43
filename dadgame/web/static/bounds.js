// The chart of both bounds against time.

import { element } from "./dom.js";

const WIDTH = 280, HEIGHT = 64, MARGIN = 4;

/** Each step is [seconds, lower, upper]. */
export function boundsChart({ steps, lower, upper, seconds }) {
  const [start] = steps[0], [end] = steps.at(-1);
  const low = Math.min(...steps.map((step) => step[1]));
  const high = Math.max(...steps.map((step) => step[2]));
  const x = (seconds) => WIDTH * (seconds - start) / (end - start || 1);
  const y = (value) => MARGIN + (HEIGHT - 2 * MARGIN) * (high - value) / (high - low || 1);
  const stairs = (side) =>
    steps.flatMap((step, at) =>
      [step, steps[at + 1] ?? step].map(([seconds]) => `${x(seconds)},${y(step[side])}`)
    );
  const chart = shape("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img" });
  chart.setAttribute("aria-label", `The best value lies between ${lower} and ${upper}.`);
  chart.append(
    shape("polygon", { points: [...stairs(1), ...stairs(2).reverse()].join(" ") }),
    shape("polyline", { class: "lower", points: stairs(1).join(" ") }),
    shape("polyline", { class: "upper", points: stairs(2).join(" ") }),
  );
  const key = [`Lower bound ${lower}, upper (dashed) ${upper}`, `${seconds} s`];
  return [chart, element("p", {}, key.map((text) => element("small", {}, text)))];
}

function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}
