// Plans side by side: those of the two models, or the pinned ones.

import { byId, chip, element, pairs, paragraph, update } from "./dom.js";
import { fitted, paint } from "./drawing.js";

export function showModels(scene, { comparison, errors, unit, optimizing }, act) {
  const use = ({ perfect, title }) => button("Use", title, () => act({ do: "use", perfect }));
  const waiting = optimizing ? "This follows the optimization." : "Solving both models…";
  update(byId("models"), [comparison, errors.comparison, waiting], () => {
    if (errors.comparison) return paragraph(errors.comparison, "error");
    if (!comparison) return paragraph(waiting, "muted");
    const { sentence, cards } = comparison;
    return element("div", { className: "answer" }, [
      paragraph(sentence, "lead"),
      sideBySide(scene, cards, unit, use),
    ]);
  });
}

export function showPins(scene, { pins, unit }, act) {
  const buttons = ({ pin, title }) => [
    button("Restore", title, () => act({ do: "restore", pin })),
    button("Remove", title, () => act({ do: "unpin", pin })),
  ];
  const advice = "Pin a plan to keep it here with its settings, and to compare it with others.";
  update(
    byId("pins"),
    pins,
    () => pins.length ? sideBySide(scene, pins, unit, buttons) : paragraph(advice, "muted"),
  );
}

function button(text, title, onclick) {
  const label = `${text} ${title}`;
  return element("button", { "aria-label": label, "data-key": label, onclick }, text);
}

function sideBySide(scene, plans, unit, buttons) {
  const cards = plans.map((plan) =>
    element(
      "article",
      {},
      element("h3", {}, element("span", {}, plan.title), buttons(plan)),
      element("p", { className: "figure" }, plan.value, element("small", {}, ` ${unit}`)),
      paragraph(plan.caption, "muted"),
      scene.network && thumbnail(scene.network, plan),
      pairs(plan.rows),
    )
  );
  return [element("div", { className: "cards" }, cards), differences(scene, plans)];
}

function thumbnail(network, { marks, title }) {
  const canvas = element("canvas", { role: "img", "aria-label": `${title}, on the network` });
  const observer = new ResizeObserver(() => {
    const { clientWidth: width, clientHeight: height } = canvas;
    if (!canvas.isConnected) observer.disconnect();
    else if (width) paint(canvas, network, fitted(network, width, height), { marks });
  });
  observer.observe(canvas);
  return canvas;
}

function differences(scene, plans) {
  const places = new Set(plans.flatMap((plan) => Object.keys(plan.marks)));
  const cell = (mark) =>
    element("td", {}, [
      mark?.defense > 0 && chip("defense", String(mark.defense)),
      mark?.attack > 0 && chip("attack", `✕ ${mark.attack}`),
      mark?.required && element("small", {}, "required"),
      mark?.forbidden && element("small", {}, "forbidden"),
    ]);
  const rows = [...places].sort((a, b) => a - b).map((place) => {
    const marks = plans.map((plan) => plan.marks[place]);
    const differs = new Set(marks.map((mark) => mark?.defense ?? 0)).size > 1;
    const note = differs && element("small", {}, "defense differs");
    const name = element("th", { scope: "row" }, scene.components[place].title, note);
    return element("tr", {}, name, marks.map(cell));
  });
  const titles = ["Component", ...plans.map((plan) => plan.title)];
  const head = element("tr", {}, titles.map((text) => element("th", { scope: "col" }, text)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, rows));
}
