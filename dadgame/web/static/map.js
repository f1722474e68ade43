// The network's pan, zoom and pointer.

import { byId, element, fill, paragraph } from "./dom.js";
import { along, fitted, paint } from "./drawing.js";
import { preferences } from "./preferences.js";
import { Snapshot } from "./snapshot.js";

const REACH = 12, DRAG = 4, KEY_STEP = 60;
const MANY_ARCS = 500, REST_MS = 120;

export class NetworkMap {
  #canvas = byId("map");
  #state = { marks: {}, survival: {} };
  #hovered = null;
  #found = null;
  #press = null;
  #frame = 0;
  #rest = 0;
  #outdated = true;
  #snapshot;

  /** `onClick` gets a component (−1 for a part that is none), and whether the click asks to remove a unit. */
  constructor(scene, onClick) {
    Object.assign(this, { scene, network: scene.network, onClick });
    const canvas = this.#canvas;
    if (this.network.arcs.length > MANY_ARCS) this.#snapshot = new Snapshot(canvas);
    canvas.onpointerdown = (event) => this.#down(event);
    canvas.onpointermove = (event) => this.#move(event);
    canvas.onpointerup = (event) => this.#up(event);
    canvas.onpointercancel = () => this.#press = null;
    canvas.onpointerleave = () => this.#hover(null);
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onkeydown = (event) => this.#key(event);
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    byId("zoom-in").onclick = () => this.#zoom(1.5);
    byId("zoom-out").onclick = () => this.#zoom(1 / 1.5);
    byId("zoom-fit").onclick = () => this.#look(null);
    new ResizeObserver(() => this.#resize()).observe(canvas);
    const { nodes, ends: [source, sink] } = this.network;
    const roles = Object.entries({ source, sink, both: `${source} and ${sink}` })
      .filter(([role]) => nodes.some((node) => node.role === role))
      .map(([role, word]) => element("li", {}, element("i", { className: role }), ` ${word}`));
    byId("key-short").after(...roles);
  }

  show({ marks, impact, survival }) {
    this.#state = { marks, impact, survival };
    if (impact) byId("key-short").hidden = !impact.demands;
    this.#describe();
    this.#redraw();
  }

  /** Bring a shape to the middle, close enough to be pointed at. */
  reveal(shape) {
    const [x, y] = along(shape.points);
    this.#found = shape;
    this.#redraw();
    this.#look({ x, y, scale: Math.max(this.#camera.scale, 70 / this.network.spacing) });
  }

  get #camera() {
    if (!this.whole) this.#resize();
    return preferences.camera ?? this.whole;
  }

  #resize() {
    const { clientWidth, clientHeight } = this.#canvas;
    if (clientWidth) this.whole = fitted(this.network, clientWidth, clientHeight);
    this.#redraw();
  }

  #look(camera) {
    preferences.camera = camera;
    this.#hover(null);
    this.#redraw({ moved: true });
  }

  /** While only the camera moves, a large network is painted in full just now and then. */
  #redraw({ moved = false } = {}) {
    this.#outdated ||= !moved || !this.#snapshot;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      clearTimeout(this.#rest);
      if (!this.#canvas.clientWidth) return;
      if (this.#outdated || !this.#snapshot.show(this.#camera)) this.#paint();
      else this.#rest = setTimeout(() => this.#redraw(), REST_MS);
    });
  }

  #paint() {
    const chosen = (shape) =>
      shape.component === preferences.selected || shape === this.#hovered || shape === this.#found;
    const highlighted = [...this.network.arcs, ...this.network.nodes].filter(chosen);
    paint(this.#canvas, this.network, this.#camera, { ...this.#state, highlighted });
    this.#snapshot?.take(this.#camera);
    this.#outdated = false;
  }

  /** Where an event is, in pixels from the middle of the canvas. */
  #offset({ offsetX, offsetY }) {
    return [offsetX - this.#canvas.clientWidth / 2, offsetY - this.#canvas.clientHeight / 2];
  }

  #pan(right, down) {
    const { x, y, scale } = this.#camera;
    this.#look({ x: x + right / scale, y: y + down / scale, scale });
  }

  #zoom(factor, [right, down] = [0, 0]) {
    const { x, y, scale } = this.#camera;
    const next = Math.min(Math.max(scale * factor, this.whole.scale / 2), this.whole.scale * 2000);
    const shift = 1 / scale - 1 / next;
    this.#look({ x: x + right * shift, y: y + down * shift, scale: next });
  }

  #wheel(event) {
    event.preventDefault();
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    this.#zoom(Math.exp(-pixels * 0.002), this.#offset(event));
  }

  #key(event) {
    const action = {
      ArrowLeft: () => this.#pan(-KEY_STEP, 0),
      ArrowRight: () => this.#pan(KEY_STEP, 0),
      ArrowUp: () => this.#pan(0, -KEY_STEP),
      ArrowDown: () => this.#pan(0, KEY_STEP),
      "+": () => this.#zoom(1.5),
      "=": () => this.#zoom(1.5),
      "-": () => this.#zoom(1 / 1.5),
      "0": () => this.#look(null),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  }

  #down(event) {
    this.#canvas.setPointerCapture(event.pointerId);
    this.#press = { x: event.clientX, y: event.clientY, dragged: false };
  }

  #move(event) {
    const press = this.#press;
    if (!press) return this.#hover(this.#shapeAt(event), event);
    const right = press.x - event.clientX, down = press.y - event.clientY;
    if (!press.dragged && Math.hypot(right, down) < DRAG) return;
    this.#press = { x: event.clientX, y: event.clientY, dragged: true };
    this.#pan(right, down);
  }

  #up(event) {
    const clicked = this.#press && !this.#press.dragged && this.#shapeAt(event);
    this.#press = null;
    if (!clicked) return;
    this.#found = null;
    this.onClick(clicked.component, event.shiftKey || event.button === 2);
  }

  /** The nearest shape within reach. A node wins over the arcs that end at it. */
  #shapeAt(event) {
    const { x, y, scale } = this.#camera, [right, down] = this.#offset(event);
    const point = [x + right / scale, y + down / scale];
    const nearest = (shapes, reach) => {
      let found = null;
      for (const shape of shapes) {
        const away = distance(point, shape.points);
        if (away < reach) [found, reach] = [shape, away];
      }
      return found;
    };
    return nearest(this.network.nodes, Math.min(REACH / scale, this.network.spacing / 5)) ??
      nearest(this.network.arcs, REACH / scale);
  }

  #hover(shape, event) {
    const canvas = this.#canvas, { style } = byId("details");
    if (shape !== this.#hovered) this.#redraw();
    this.#hovered = shape;
    canvas.classList.toggle("pointing", shape?.component >= 0);
    this.#describe();
    if (!shape) return;
    const [right, down] = this.#offset(event);
    style.left = `${event.offsetX}px`;
    style.top = `${event.offsetY}px`;
    const side = (offset) => offset > 0 ? "calc(-100% - 14px)" : "14px";
    style.transform = `translate(${side(right)}, ${side(down)})`;
  }

  #describe() {
    const shape = this.#hovered, { marks, impact, survival } = this.#state;
    byId("details").hidden = !shape;
    if (!shape) return;
    const owner = this.scene.components[shape.component], mark = marks[shape.component];
    const short = impact?.short.find((one) => one.name === shape.name);
    const lines = [
      shape.facts.join(" · "),
      owner ? impact && `Expected use ${impact.flows[shape.component]}` : "Cannot be attacked",
      mark && `Defense ${mark.defense + mark.existing} · Attack ${mark.attack}`,
      survival[shape.component] && `Survives with a chance of ${survival[shape.component]}`,
      short && `Goes without ${short.text}, on average`,
    ];
    const title = element("b", {}, (owner ?? shape).title);
    fill(byId("details"), title, lines.map((line) => paragraph(line)));
  }
}

function distance([x, y], points) {
  let least = Math.hypot(x - points[0][0], y - points[0][1]);
  for (let at = 1; at < points.length; at++) {
    const [fromX, fromY] = points[at - 1], east = points[at][0] - fromX;
    const south = points[at][1] - fromY, length = east * east + south * south || 1;
    const share = Math.min(Math.max(((x - fromX) * east + (y - fromY) * south) / length, 0), 1);
    least = Math.min(least, Math.hypot(fromX + share * east - x, fromY + share * south - y));
  }
  return least;
}
