// Builds elements. Text always becomes a text node, so a user's name can never become markup.

export const byId = (id) => document.getElementById(id);

/** `properties` are set on the element, except that a name with a dash is an attribute. */
export function element(tag, properties = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) made.setAttribute(name, value);
    else made[name] = value;
  }
  made.append(...present(children));
  return made;
}

/** Replace the children, and give the focus back to the element with the same `data-key`. */
export function fill(parent, ...children) {
  const focused = parent.contains(document.activeElement) && document.activeElement.dataset.key;
  parent.replaceChildren(...present(children));
  if (focused) parent.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
}

const drawnFrom = new WeakMap();

/** Like `fill`, but only if `data` has changed: a button that is replaced loses a click. */
export function update(parent, data, build) {
  const text = JSON.stringify(data);
  if (drawnFrom.get(parent) !== text) fill(parent, build());
  drawnFrom.set(parent, text);
}

export const paragraph = (text, className = "") => text && element("p", { className }, text);

export const chip = (kind, text) => element("b", { className: `chip ${kind}` }, text);

export function meter(share) {
  const bar = element("span");
  bar.style.width = `${100 * Math.min(share, 1)}%`;
  return element("div", { className: "meter" }, bar);
}

export function pairs(rows) {
  const cells = rows.map(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]);
  return rows.length > 0 && element("dl", {}, cells);
}

function present(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}
