// Finds components and nodes by name.

import { byId, element, fill, paragraph } from "./dom.js";
import { preferences } from "./preferences.js";

const MOST_MATCHES = 8;

/** Does a component or a node have every word of the search in its name or its title? */
export function matcher(search) {
  const words = search.toLowerCase().split(/\s+/);
  return ({ name, title }) => {
    const text = `${name} ${title}`.toLowerCase();
    return words.every((word) => text.includes(word));
  };
}

/** `onPick` gets a shape of the network, and `onType` is told of each change to the search. */
export function setUpSearch(scene, onPick, onType) {
  const input = byId("search"), list = byId("matches");
  const shapes = scene.network ? [...scene.network.nodes, ...scene.network.arcs] : [];
  const named = (shape) => shape.name ? shape : scene.components[shape.component];
  const close = () => fill(list);
  const pick = (shape) => {
    close();
    onPick(shape);
  };
  const suggest = () => {
    const search = input.value.trim(), matches = matcher(search);
    if (!search || preferences.tab !== "network") return close();
    const found = shapes.filter((shape) => named(shape) && matches(named(shape)));
    const exact = (shape) => [named(shape).name, named(shape).title].includes(search);
    const buttons = [...found.filter(exact), ...found.filter((shape) => !exact(shape))]
      .slice(0, MOST_MATCHES)
      .map((shape) => element("button", { onclick: () => pick(shape) }, named(shape).title));
    fill(list, buttons.length ? buttons : paragraph("Nothing has that name.", "muted"));
  };
  input.value = preferences.search;
  input.oninput = () => {
    preferences.search = input.value;
    suggest();
    onType();
  };
  input.parentElement.onkeydown = (event) => {
    const stops = [input, ...list.querySelectorAll("button")], at = stops.indexOf(event.target);
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[at + step]?.focus();
    else if (event.key === "Enter" && at === 0) stops[1]?.click();
    else if (event.key === "Escape") return close();
    else return;
    event.preventDefault();
  };
  addEventListener("pointerdown", ({ target }) => input.parentElement.contains(target) || close());
}
