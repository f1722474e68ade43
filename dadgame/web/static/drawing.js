// Paints the network on a canvas. No meaning rests on color: each mark has a shape of its own.

import { ATTACK, DEFENSE, INK, Lettering } from "./lettering.js";

const LINE = "#8393a4", IDLE = "#c0c9d3", GLOW = "#ffd75e", END = "#14715c", SHIELD = "#c4def3";
const WIDTHS = 6, MOST_SHARES = 12, MOST_NAMES = 200;
const CORNERS = [[1.4, 0], [0, 1.4], [-1.4, 0], [0, -1.4]];

/** The camera that shows all of the network in a box of this size. */
export function fitted(network, width, height) {
  const low = [Infinity, Infinity], high = [-Infinity, -Infinity];
  for (const shape of [...network.nodes, ...network.arcs]) {
    for (const point of shape.points) {
      for (const axis of [0, 1]) {
        low[axis] = Math.min(low[axis], point[axis]);
        high[axis] = Math.max(high[axis], point[axis]);
      }
    }
  }
  const margins = [Math.min(76, width / 10), Math.min(48, height / 8)];
  const scales = [width, height].map((size, at) =>
    (size - 2 * margins[at]) / Math.max(high[at] - low[at], 1)
  );
  return { x: (low[0] + high[0]) / 2, y: (low[1] + high[1]) / 2, scale: Math.min(...scales) };
}

/** The point `share` of the way along a shape, and the direction there. */
export function along(points, share = 0.5) {
  if (points.length === 1) return [...points[0], 0];
  const place = share * (points.length - 1), first = Math.floor(place), rest = place - first;
  const [[x, y], [toX, toY]] = points.slice(first, first + 2);
  return [x + rest * (toX - x), y + rest * (toY - y), Math.atan2(toY - y, toX - x)];
}

/** `state` has `marks` by component, and may have `impact` and `highlighted` shapes. */
export function paint(canvas, network, camera, state) {
  const { clientWidth: width, clientHeight: height } = canvas, ratio = devicePixelRatio;
  const size = [Math.round(width * ratio), Math.round(height * ratio)];
  if (canvas.width !== size[0] || canvas.height !== size[1]) [canvas.width, canvas.height] = size;
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  new Painter(pen, camera, width, height, network.spacing * camera.scale).paint(network, state);
}

class Painter {
  /** `room` is the distance between neighboring nodes, in pixels. Detail grows with it. */
  constructor(pen, camera, width, height, room) {
    Object.assign(this, { pen, camera, width, height, room });
    this.radius = Math.min(Math.max(room / 12, 1), 7);
  }

  paint(network, { marks, impact, highlighted = [] }) {
    const arcs = network.arcs.filter((arc) => this.sees(arc));
    const nodes = network.nodes.filter((node) => this.sees(node));
    this.stroke(highlighted, GLOW, 6 + 2.4 * this.radius);
    this.links(arcs, marks, impact?.flows);
    if (this.room > 36) this.arrows(arcs.filter((arc) => arc.arrow), marks);
    this.nodes(nodes, marks);
    this.letter(arcs, nodes, marks, impact?.short ?? []);
  }

  /** The plans come first, then who loses most, and names get the room that is left. */
  letter(arcs, nodes, marks, short) {
    const lettering = new Lettering(this.pen, this.width, this.radius, this.room > 30);
    for (const { points, component } of arcs.filter((arc) => marks[arc.component])) {
      const spots = [0.5, 0.32, 0.68].map((share) => this.at(along(points, share)));
      lettering.markArc(spots, marks[component]);
    }
    const spot = ({ points, side }) => [...this.at(points[0]), side], roomy = this.room > 48;
    if (roomy) nodes.forEach((node) => lettering.keepClear(spot(node)));
    for (const node of nodes.filter((node) => marks[node.component])) {
      lettering.markNode(spot(node), marks[node.component]);
    }
    const byName = new Map(nodes.map((node) => [node.name, node]));
    short.filter(({ name }) => byName.has(name)).forEach(({ name, share }, rank) =>
      lettering.shortage(spot(byName.get(name)), share, roomy && rank < MOST_SHARES)
    );
    const ends = nodes.filter((node) => node.role);
    const named = roomy && nodes.length <= MOST_NAMES
      ? [...ends, ...nodes.filter((node) => !node.role)]
      : ends;
    if (named.length > (roomy ? MOST_NAMES : 12)) return;
    for (const node of named) lettering.name(spot(node), node.title);
  }

  at([x, y]) {
    const { camera } = this;
    return [
      (x - camera.x) * camera.scale + this.width / 2,
      (y - camera.y) * camera.scale + this.height / 2,
    ];
  }

  sees({ points }) {
    let outside = 0b1111;
    for (const point of points) {
      const [x, y] = this.at(point);
      outside &= (x < -40) | (x > this.width + 40) << 1 | (y < -40) << 2 |
        (y > this.height + 40) << 3;
      if (!outside) return true;
    }
    return false;
  }

  /** Thin lines are drawn as hairlines, which is several times as fast. */
  stroke(shapes, color, width, dashes = []) {
    const { pen } = this;
    pen.lineCap = width > 2.5 && !dashes.length ? "round" : "butt";
    Object.assign(pen, { strokeStyle: color, lineWidth: width, lineJoin: "round" });
    pen.setLineDash(dashes);
    for (const { points } of shapes) {
      pen.beginPath();
      pen.moveTo(...this.at(points[0]));
      for (const point of points.length > 1 ? points.slice(1) : points) {
        pen.lineTo(...this.at(point));
      }
      pen.stroke();
    }
    pen.setLineDash([]);
  }

  links(arcs, marks, flows) {
    const most = flows?.reduce((a, b) => Math.max(a, b), 0), full = 1.5 + 0.65 * this.radius;
    const level = ({ component }) =>
      most && component >= 0 ? Math.ceil(WIDTHS * (flows[component] / most)) : 1;
    const levels = Array.from({ length: WIDTHS + 1 }, () => []);
    for (const arc of arcs) levels[level(arc)].push(arc);
    const thin = 1 / devicePixelRatio, widthOf = (step) => thin + full * step / WIDTHS;
    levels.forEach((some, step) =>
      this.stroke(some, step ? LINE : IDLE, most || arcs.length < 500 ? widthOf(step) : thin)
    );
    for (const arc of arcs.filter((arc) => marks[arc.component])) {
      const { defense, existing, attack } = marks[arc.component], defended = defense || existing;
      const width = Math.max(widthOf(level(arc)) * 0.8, 2.5);
      if (defended) this.stroke([arc], SHIELD, width + 2 + this.radius);
      else if (attack) this.stroke([arc], "white", width + 2);
      if (attack) this.stroke([arc], ATTACK, width, [9, 5]);
      else if (defended) this.stroke([arc], DEFENSE, width);
    }
  }

  arrows(arcs, marks) {
    const { pen } = this, size = Math.min(2 + this.radius * 0.75, this.room / 16 + 1);
    for (const { points, component } of arcs) {
      const [x, y, angle] = along(points, 0.78), mark = marks[component];
      pen.save();
      pen.translate(...this.at([x, y]));
      pen.rotate(angle);
      pen.beginPath();
      pen.moveTo(1.3 * size, 0);
      pen.lineTo(-size, size);
      pen.lineTo(-0.5 * size, 0);
      pen.lineTo(-size, -size);
      pen.fillStyle = mark?.attack ? ATTACK : mark?.defense ? DEFENSE : "#74849a";
      pen.fill();
      pen.restore();
    }
  }

  nodes(nodes, marks) {
    const { pen } = this;
    for (const { points, role, component } of nodes) {
      if (!role && component < 0 && this.room < 26) continue;
      const [x, y] = this.at(points[0]), mark = marks[component];
      const size = role ? Math.max(this.radius * 1.2, 4) : Math.max(this.radius * 0.85, 2);
      pen.beginPath();
      if (role === "source") pen.rect(x - size, y - size, 2 * size, 2 * size);
      else if (role === "both") {
        for (const [east, south] of CORNERS) pen.lineTo(x + east * size, y + south * size);
        pen.closePath();
      } else pen.arc(x, y, role ? size * 1.1 : size, 0, 2 * Math.PI);
      pen.fillStyle = role ? END : "white";
      pen.fill();
      pen.lineWidth = mark ? 3 : 1.5;
      pen.strokeStyle = mark?.attack ? ATTACK : mark?.defense ? DEFENSE : role ? "white" : INK;
      pen.stroke();
    }
  }
}
