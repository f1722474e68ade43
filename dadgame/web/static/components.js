// A row of controls for each component: all in a table, and the selected one under the network.

import { byId, element, paragraph, update } from "./dom.js";
import { preferences } from "./preferences.js";
import { matcher } from "./search.js";

const MOST_ROWS = 200;
const HEADERS = ["Component", "Defense", "Attack", "Survives", "Use", "Limits"];
const UNMARKED = { defense: 0, attack: 0, existing: 0, required: false, forbidden: false };

/** `edit` takes an action and its component, and `refusal` is {component, text} or null. */
export function showComponents(scene, view, edit, refusal) {
  const { tab, selected, search } = preferences, { marks, survival } = view;
  const flows = view.impact?.flows;
  const table = (places) => {
    const headers = HEADERS.map((text) => element("th", { scope: "col" }, text));
    const rows = places.map((place) => [
      row(scene.components[place], place, view, edit),
      refusal?.component === place && refusalRow(refusal.text),
    ]);
    const head = element("thead", {}, element("tr", {}, headers));
    return element("table", {}, head, element("tbody", {}, rows));
  };
  if (tab === "network") {
    const advice = "Click a component, or search for one, to see its controls here.";
    update(
      byId("selection"),
      [selected, marks[selected], survival[selected], flows?.[selected], refusal],
      () => selected === null ? paragraph(advice, "muted") : table([selected]),
    );
  } else if (tab === "components") {
    update(byId("components"), [marks, survival, flows, search, refusal], () => {
      const matches = matcher(search.trim());
      const found = [...scene.components.keys()].filter((at) => matches(scene.components[at]));
      if (found.length <= MOST_ROWS) {
        return found.length ? table(found) : paragraph("Nothing has that name.", "muted");
      }
      const first = new Set([...found.filter((at) => marks[at] || at === selected), ...found]);
      const shown = [...first].slice(0, MOST_ROWS).sort((a, b) => a - b);
      const note = `${MOST_ROWS} of ${found.length} are shown. Search for any other.`;
      return [paragraph(note, "muted"), table(shown)];
    });
  }
}

function row({ title, facts }, component, { marks, survival, impact }, edit) {
  const mark = marks[component] ?? UNMARKED;
  const button = (text, label, action, more = {}) =>
    element("button", {
      "aria-label": `${label} ${title}`,
      "data-key": `${component} ${label}`,
      onclick: () => edit({ ...action, component }),
      ...more,
    }, text);
  const stepper = (noun, verb) =>
    element(
      "div",
      { className: `stepper ${mark[noun] ? noun : ""}` },
      button("−", `Remove ${noun} from`, { do: verb, step: -1 }),
      element("output", {}, String(mark[noun])),
      button("+", `Add ${noun} to`, { do: verb, step: 1 }),
    );
  const toggle = (text, verb, on) =>
    button(on ? `✓ ${text}` : text, text, { do: verb }, { "aria-pressed": on });
  const notes = mark.existing > 0 ? [...facts, `${mark.existing} in place`] : facts;
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, title, element("small", {}, notes.join(" · "))),
    element("td", {}, stepper("defense", "defend")),
    element("td", {}, stepper("attack", "attack")),
    element("td", { className: "answer" }, survival[component] ?? "–"),
    element("td", { className: "answer" }, impact?.flows[component] ?? "–"),
    element(
      "td",
      { className: "limits" },
      toggle("Require", "require", mark.required),
      toggle("Forbid", "forbid", mark.forbidden),
    ),
  );
}

function refusalRow(text) {
  const message = element("p", { className: "error", role: "alert" }, text);
  return element("tr", {}, element("td", { colSpan: HEADERS.length }, message));
}
