// Joins the parts of the page. They show what the server says, and send it what the user does.

import { showAnswer } from "./answer.js";
import { showComponents } from "./components.js";
import { Connection, request } from "./connection.js";
import { dropRefusedValues, showControls } from "./controls.js";
import { byId } from "./dom.js";
import { setUpDownloads } from "./downloads.js";
import { NetworkMap } from "./map.js";
import { showModels, showPins } from "./plans.js";
import { preferences } from "./preferences.js";
import { setUpSearch } from "./search.js";

const HINTS = {
  defend: "Click adds a unit.\nShift-click removes.",
  attack: "Click plays a unit.\nShift-click removes.",
  require: "Click what every\nplan must defend.",
  forbid: "Click what no\nplan may defend.",
};

const scene = await (await request("scene")).json();
const connection = new Connection(render);
const map = scene.network && new NetworkMap(scene, clickOn);
const tabs = ["network", "components", "models", "pins"].slice(map ? 0 : 1);
let refusal = null;

function render() {
  const { view, stale, online } = connection, { tab } = preferences;
  byId("offline").hidden = online;
  if (!view) return;
  if (tab === "models" && !view.comparing && !stale) {
    return connection.act({ do: "compare", on: true }); // which renders
  }
  Object.assign(document.body.dataset, { stale, busy: stale || view.busy, tab });
  byId("slow").hidden = !view.busy || view.optimizing;
  byId("undo").disabled = !view.canUndo;
  byId("pin-count").textContent = view.pins.length || "";
  byId("hint").textContent = HINTS[preferences.mode];
  showControls(view, stale, act);
  showAnswer(scene, view, select);
  showComponents(scene, view, edit, refusal);
  if (tab === "network") map.show(view);
  if (tab === "models") showModels(scene, view, actBeside("plan-error"));
  if (tab === "pins") showPins(scene, view, actBeside("plan-error"));
}

function act(action) {
  refusal = null;
  byId("plan-error").textContent = byId("header-error").textContent = "";
  dropRefusedValues();
  return connection.act(action);
}

/** An `act` that shows a refusal in the element with this id. */
function actBeside(id) {
  return async (action) => byId(id).textContent = await act(action);
}

async function edit(action) {
  preferences.selected = action.component;
  const text = await act(action);
  refusal = text ? { component: action.component, text } : null;
  render();
}

function clickOn(component, remove) {
  if (component >= 0) return edit({ do: preferences.mode, component, step: remove ? -1 : 0 });
  preferences.selected = null;
  render();
}

function select(component) {
  const shapes = map ? [...scene.network.arcs, ...scene.network.nodes] : [];
  const shape = shapes.find((one) => one.component === component);
  openTab(shape ? "network" : "components");
  if (shape) reveal(shape);
  else focusOn(component);
}

function reveal(shape) {
  preferences.selected = shape.component < 0 ? null : shape.component;
  map.reveal(shape);
  render();
  if (shape.component < 0) byId("map").focus();
  else focusOn(shape.component);
}

function focusOn(component) {
  const key = `${component} Add ${preferences.mode === "attack" ? "attack" : "defense"} to`;
  byId(preferences.tab).querySelector(`[data-key="${key}"]`)?.focus();
}

function openTab(tab) {
  const left = preferences.tab;
  preferences.tab = tab;
  if (left === "models" && tab !== left) connection.act({ do: "compare", on: false });
  for (const name of tabs) {
    byId(name).hidden = name !== tab;
    Object.assign(byId(`tab-${name}`), { ariaSelected: name === tab, tabIndex: -(name !== tab) });
  }
  render();
}

function setUpTabs() {
  byId("tab-network").hidden = byId("network").hidden = !map;
  tabs.forEach((name, at) => {
    byId(`tab-${name}`).onclick = () => openTab(name);
    byId(`tab-${name}`).onkeydown = ({ key }) => {
      const next = tabs[at + { ArrowLeft: -1, ArrowRight: 1 }[key]];
      if (!next) return;
      openTab(next);
      byId(`tab-${next}`).focus();
    };
  });
  openTab(preferences.tab ?? tabs[0]);
}

function setUpButtons() {
  for (const id of ["undo", "reset"]) {
    byId(id).onclick = () => actBeside("header-error")({ do: id });
  }
  for (const id of ["pin", "clear", "respond"]) {
    byId(id).onclick = () => actBeside("plan-error")({ do: id });
  }
  byId("optimize").onclick = () =>
    actBeside("plan-error")({ do: connection.view.optimizing ? "stop" : "optimize" });
  for (const radio of byId("modes").elements) {
    radio.checked = radio.value === preferences.mode;
    radio.onchange = () => {
      preferences.mode = radio.value;
      render();
    };
  }
  addEventListener("keydown", (event) => {
    if (event.target.matches("input:not([type=radio]), select")) return;
    if (event.key === "/") byId("search").select();
    else if (event.key === "z" && (event.ctrlKey || event.metaKey)) byId("undo").click();
    else return;
    event.preventDefault();
  });
}

document.title = `${scene.name} · dadgame`;
byId("name").textContent = scene.name;
byId("description").textContent = scene.description;
setUpTabs();
setUpButtons();
setUpSearch(scene, reveal, render);
setUpDownloads(connection, (text) => byId("header-error").textContent = text);
connection.listen();
