// The settings. The server lists them, and judges every value.

import { byId, element, fill, meter, update } from "./dom.js";

const fields = new Map(), budgets = new Map();
let layout = "";

export function showControls(view, stale, act) {
  const wanted = JSON.stringify(view.controls.map(({ key, options }) => [key, options]));
  if (wanted !== layout) build(view.controls, act);
  layout = wanted;
  for (const { key, value } of stale ? [] : view.controls) fields.get(key).show(value);
  for (const [group, spent] of Object.entries(view.spent)) {
    const text = () => element("small", {}, spent.text);
    update(budgets.get(group), spent, () => [meter(spent.share), text()]);
  }
}

/** Put back the value in force wherever one was refused. */
export function dropRefusedValues() {
  for (const field of fields.values()) field.refuse("");
}

function build(controls, act) {
  const groups = new Map();
  fields.clear();
  for (const control of controls) {
    fields.set(control.key, new Field(control, act));
    groups.set(control.group, [...groups.get(control.group) ?? [], fields.get(control.key).row]);
  }
  const sections = [...groups].map(([group, rows]) => {
    budgets.set(group, element("div", { className: "spent" }));
    return element("fieldset", {}, element("legend", {}, group), rows, budgets.get(group));
  });
  fill(byId("controls"), sections);
}

class Field {
  #typing = false;

  constructor({ key, group, label, step, options, value }, act) {
    const shared = { id: key, "data-key": key, "aria-label": `${group}: ${label}` };
    shared["aria-describedby"] = `error-${fields.size}`;
    this.input = options.length
      ? element("select", shared, options.map((name) => element("option", {}, name)))
      : element("input", { ...shared, type: "number", step });
    this.error = element("p", { id: `error-${fields.size}`, className: "error", role: "alert" });
    this.row = element(
      "div",
      { className: "control" },
      element("label", { htmlFor: key }, label),
      this.input,
      this.error,
    );
    this.input.oninput = () => this.#typing = true;
    this.input.onblur = () => this.#typing = false;
    this.input.onchange = async () => {
      this.#typing = false;
      const typed = this.input.value;
      const value = options.length ? typed : this.input.valueAsNumber;
      const refusal = await act({ do: "set", key, value });
      if (refusal && !this.#typing) this.input.value = typed;
      this.refuse(refusal && `${refusal} Still in force: ${this.value}.`);
    };
    this.show(value);
  }

  show(value) {
    this.value = value;
    this.input.setAttribute("value", value); // the arrows step from here
    if (!this.#typing && !this.error.textContent) this.input.value = value;
  }

  refuse(text) {
    this.error.textContent = text;
    this.input.setAttribute("aria-invalid", Boolean(text));
    this.show(this.value);
  }
}
