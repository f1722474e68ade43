// The value, the best plan, the attack and who loses service.

import { boundsChart } from "./bounds.js";
import { byId, chip, element, meter, pairs, paragraph, update } from "./dom.js";

const MOST_SHORT = 8;

export function showAnswer(scene, view, select) {
  const { answer, best, impact, errors, optimizing } = view;
  const waiting = (part) => errors[part] ? "–" : "…";
  setText("measure", view.measure);
  setText("value", answer?.value ?? waiting("value"));
  setText("unit", answer ? view.unit : "");
  update(byId("value-notes"), [answer, errors.value], () => [
    paragraph(errors.value, "error"),
    answer?.notes.map((note) => paragraph(note, "muted")),
    pairs(answer?.breakdown ?? []),
  ]);
  byId("pin").disabled = optimizing || Boolean(errors.value);

  setText("best", best?.value ?? waiting("best"));
  setText("distance", errors.best ?? `${best?.reached ? "✓ " : ""}${best?.distance ?? ""}`);
  byId("distance").classList.toggle("reached", Boolean(best?.reached));
  byId("distance").classList.toggle("error", Boolean(errors.best));
  update(byId("bounds"), [best?.chart], () => best?.chart && boundsChart(best.chart));
  setText("optimize", optimizing ? "Stop" : "Optimize");
  setText("notice", view.notice);

  const worst = answer?.proven === false ? "Worst attack found" : "Worst attack";
  setText("attack-title", view.playing ? "Your attack" : worst);
  byId("respond").hidden = !view.playing;
  update(
    byId("attack"),
    [answer?.attacks, errors.value],
    () => answer?.attacks.map((one) => attackList(scene, one, select)) ?? waiting("value"),
  );

  setText("defense-title", optimizing ? "Most promising plan" : "Your plan");
  const defended = Object.entries(view.marks).filter(([, mark]) => mark.defense);
  update(byId("defense"), defended, () => defenseList(scene, defended, select));

  if (impact || !view.busy) {
    byId("service").hidden = !(impact?.demands || errors.impact || impact && scene.network);
  }
  update(
    byId("short"),
    [impact?.short, impact?.note, errors.impact],
    () => impact ? shortList(impact) : paragraph(errors.impact ?? "…"),
  );
}

/** A screen reader repeats whatever is written anew. */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function attackList(scene, { type, targets }, select) {
  const rows = targets.map(([place, units, chance]) =>
    item(chip("attack", `✕ ${units}`), link(scene, place, select, type), `survives ${chance}`)
  );
  const list = rows.length ? element("ul", {}, rows) : paragraph("No attack.", "muted");
  return [type && element("h3", {}, type), list];
}

function defenseList(scene, defended, select) {
  const rows = defended.map(([place, { defense, required }]) =>
    item(chip("defense", String(defense)), link(scene, +place, select), required && "required")
  );
  const advice = "Nothing is defended yet. Add units to components, or press Optimize.";
  return rows.length ? element("ul", {}, rows) : paragraph(advice, "muted");
}

const item = (badge, name, note) => element("li", {}, badge, name, element("small", {}, note));

function link(scene, place, select, list = "") {
  const key = `${list} ${place}`, onclick = () => select(place);
  const { title } = scene.components[place];
  return element("button", { className: "link", "data-key": key, onclick }, title);
}

function shortList({ demands, short, count, note }) {
  if (!demands) return paragraph("No node has a demand, so only the total is known.", "muted");
  if (!count) return paragraph("Nobody.", "muted");
  const rows = short.slice(0, MOST_SHORT).map(({ title, text, share, chance }) =>
    element(
      "li",
      { title: `Some demand goes unmet with a chance of ${chance}` },
      element("span", {}, title),
      element("small", {}, text),
      meter(share),
    )
  );
  const more = count > MOST_SHORT ? `${count - MOST_SHORT} more lose less. ` : "";
  return [element("ul", {}, rows), paragraph(more + note, "muted")];
}
