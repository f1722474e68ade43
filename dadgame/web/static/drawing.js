// Paints the network on a canvas. No meaning rests on color: each mark has a shape of its own.

const INK = "#17232f", LINE = "#97a5b3", IDLE = "#c5ced7", GLOW = "#ffd75e";
const DEFENSE = "#0b62a4", ATTACK = "#b8430a", SHORT = "#8a2470", END = "#14715c";
const FONT = "system-ui, sans-serif";
const WIDTHS = 6;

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
  const margin = Math.min(64, width / 10, height / 8);
  const scales = [width, height].map((size, at) =>
    (size - 2 * margin) / Math.max(high[at] - low[at], 1)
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
    this.taken = [];
  }

  paint(network, { marks, impact, highlighted = [] }) {
    const arcs = network.arcs.filter((arc) => this.sees(arc));
    const nodes = network.nodes.filter((node) => this.sees(node));
    const marked = (shape) => marks[shape.component];
    const short = new Map(impact?.short.map((one) => [one.name, one]));
    this.stroke(highlighted, GLOW, 9 + this.radius);
    this.links(arcs, marks, impact?.flows);
    if (this.room > 36) this.arrows(arcs.filter((arc) => arc.arrow), marks);
    this.nodes(nodes, marks);
    for (const shape of [...arcs, ...nodes].filter(marked)) this.badges(shape, marked(shape));
    const harmed = nodes.filter((node) => short.has(node.name));
    for (const node of harmed) this.shortage(node, short.get(node.name));
    const ends = nodes.filter((node) => node.role);
    const named = this.room > 48 ? [...ends, ...nodes.filter((node) => !node.role)] : ends;
    if (this.room > 48 || ends.length <= 12) named.forEach((node) => this.label(node));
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
      most && component >= 0 ? Math.ceil(WIDTHS * flows[component] / most) : 1;
    const levels = Array.from({ length: WIDTHS + 1 }, () => []);
    for (const arc of arcs) levels[level(arc)].push(arc);
    const thin = 1 / devicePixelRatio, widthOf = (step) => thin + full * step / WIDTHS;
    levels.forEach((some, step) =>
      this.stroke(some, step ? LINE : IDLE, most || arcs.length < 500 ? widthOf(step) : thin)
    );
    for (const arc of arcs) {
      const mark = marks[arc.component], width = mark && Math.max(widthOf(level(arc)), 2.5);
      if (mark?.defense || mark?.existing) this.stroke([arc], DEFENSE, width + 1.5);
      if (mark?.attack) {
        this.stroke([arc], "white", width);
        this.stroke([arc], ATTACK, width, [7, 4]);
      }
    }
  }

  arrows(arcs, marks) {
    const { pen } = this, size = 2 + this.radius * 0.75;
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
      else pen.arc(x, y, role ? size * 1.1 : size, 0, 2 * Math.PI);
      pen.fillStyle = role ? END : "white";
      pen.fill();
      pen.lineWidth = mark ? 3 : 1.5;
      pen.strokeStyle = mark?.attack ? ATTACK : mark?.defense ? DEFENSE : role ? "white" : INK;
      pen.stroke();
    }
  }

  badges({ points }, mark) {
    const units = [mark.existing && `${mark.existing}+`, mark.defense].filter(Boolean).join("");
    const badges = [
      units && [units + (mark.required ? " required" : ""), DEFENSE, 9],
      mark.forbidden && ["forbidden", "#55626f", 9],
      mark.attack && [`✕ ${mark.attack}`, ATTACK, 2],
    ].filter(Boolean);
    const [x, y] = this.at(along(points));
    this.row(badges, x, points.length > 1 ? y : y - this.radius - 13);
  }

  shortage({ points, component }, { share }) {
    const [x, y] = this.at(points[0]);
    const text = this.room > 48 ? `▼ ${Math.max(Math.round(100 * share), 1)}%` : "▼";
    if (this.room > 48) this.row([[text, SHORT, 2]], x + 38 * (component >= 0), y - 22);
    else this.text(text, x, y - this.radius - 7, SHORT);
  }

  /** Each badge is [text, color, the radius of its corners]. */
  row(badges, middle, y) {
    const { pen } = this, height = this.room > 30 ? 19 : 16;
    Object.assign(pen, { font: `600 ${height - 7}px ${FONT}`, textAlign: "center" });
    Object.assign(pen, { textBaseline: "middle", strokeStyle: "white", lineWidth: 3 });
    const widths = badges.map(([text]) => Math.max(pen.measureText(text).width + 10, height));
    let x = middle - widths.reduce((a, b) => a + b + 2, -2) / 2;
    badges.forEach(([text, color, corner], at) => {
      pen.beginPath();
      pen.roundRect(x, y - height / 2, widths[at], height, corner);
      pen.stroke();
      pen.fillStyle = color;
      pen.fill();
      pen.fillStyle = "white";
      pen.fillText(text, x + widths[at] / 2, y + 1);
      this.taken.push([x + widths[at] / 2, y, widths[at] / 2]);
      x += widths[at] + 2;
    });
  }

  /** A name that would cover a badge or another name is left out. */
  label({ points, title }) {
    const [middle, above] = this.at(points[0]), y = above + this.radius + 14;
    const text = title.length > 28 ? `${title.slice(0, 27)}…` : title;
    this.pen.font = `500 12px ${FONT}`;
    const half = this.pen.measureText(text).width / 2;
    const inView = middle > 0 && middle < this.width;
    const x = inView ? Math.min(Math.max(middle, half + 3), this.width - half - 3) : middle;
    const covers = ([u, v, reach]) => Math.abs(u - x) < half + reach && Math.abs(v - y) < 14;
    if (this.taken.some(covers)) return;
    this.taken.push([x, y, half]);
    this.text(text, x, y, INK);
  }

  text(text, x, y, color) {
    const { pen } = this;
    Object.assign(pen, { font: `500 12px ${FONT}`, textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { strokeStyle: "#ffffffe6", lineWidth: 4, fillStyle: color });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}
