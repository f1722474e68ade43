// The value, the best plan, the attack and who loses service.

import { boundsChart } from "./bounds.js";
import { byId, chip, element, meter, pairs, paragraph, update } from "./dom.js";

const MOST_SHORT = 12;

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

  setText("best", best ? `${best.value} ${view.unit}` : waiting("best"));
  setText("distance", errors.best ?? `${best?.reached ? "✓ " : ""}${best?.distance ?? ""}`);
  byId("distance").classList.toggle("reached", Boolean(best?.reached));
  update(byId("bounds"), best?.steps, () => best?.steps.length > 1 && boundsChart(best.steps));
  setText("optimize", optimizing ? "Stop" : "Optimize");
  setText("notice", view.notice);

  setText("attack-title", view.playing ? "Your attack" : "Worst attack");
  byId("respond").hidden = !view.playing;
  update(
    byId("attack"),
    [answer?.attacks, answer && view.marks, errors.value],
    () => answer?.attacks.map((one) => attackList(scene, view, one, select)) ?? waiting("value"),
  );

  if (impact || !view.busy) byId("service").hidden = !impact?.demands && !errors.impact;
  update(
    byId("short"),
    [impact?.short, errors.impact],
    () => impact ? shortList(impact) : paragraph(errors.impact ?? "…"),
  );
}

/** A screen reader repeats whatever is written anew. */
function setText(id, text) {
  if (byId(id).textContent !== text) byId(id).textContent = text;
}

function attackList(scene, view, { type, targets }, select) {
  const rows = targets.map(([place, units]) =>
    element(
      "li",
      {},
      chip("attack", `✕ ${units}`),
      element(
        "button",
        { className: "link", "data-key": `${type} ${place}`, onclick: () => select(place) },
        scene.components[place].title,
      ),
      element("small", {}, view.marks[place]?.survival && `${view.marks[place].survival} holds`),
    )
  );
  const list = rows.length ? element("ul", {}, rows) : paragraph("No attack.", "muted");
  return [type && element("h3", {}, type), list];
}

function shortList({ short, count }) {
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
  const note = `${more}Expected unmet demand, for one of the best ways to operate.`;
  return [element("ul", {}, rows), paragraph(note, "muted")];
}
