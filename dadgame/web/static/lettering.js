// Writes badges and names on the network's canvas, each where it covers no other.

export const INK = "#17232f", DEFENSE = "#0b62a4", ATTACK = "#b8430a";
const SHORT = "#8a2470", BARRED = "#55626f";
const FONT = "system-ui, sans-serif";
const LONGEST_NAME = 28;
const SIDES = { above: [0, -1], below: [0, 1], right: [1, 0], left: [-1, 0] };

/** A node's `spot` is [x, y, the side that is best for its name]. */
export class Lettering {
  #taken = [];

  /** `width` is the canvas's, and `radius` a node's. */
  constructor(pen, width, radius, large) {
    Object.assign(this, { pen, width, radius, height: large ? 19 : 16 });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  }

  keepClear([x, y]) {
    this.#taken.push([x, y, this.radius, this.radius]);
  }

  /** `spots` are points on the arc, the best first. */
  markArc(spots, mark) {
    const [x, y] = spots[0], aside = [[x, y - this.height], [x, y + this.height]];
    this.#badges(badgesOf(mark), () => [...spots, ...aside], true);
  }

  markNode(spot, mark) {
    this.#badges(badgesOf(mark), (half) => this.#around(spot, half), true);
  }

  /** Where the share has no room, a triangle stands for it. */
  shortage(spot, share, withShare) {
    const percent = share < 0.005 ? "<1" : Math.round(100 * share);
    const badge = [`▼ ${percent}%`, SHORT, 2], places = (half) => this.#around(spot, half);
    if (withShare && this.#badges([badge], places, false)) return;
    const above = [spot[0], spot[1] - this.radius - 7];
    this.#text("▼", this.#take([above], 5, 5, true), SHORT);
  }

  /** A name that has no room is left out. */
  name(spot, title) {
    const text = title.length > LONGEST_NAME ? `${title.slice(0, LONGEST_NAME - 1)}…` : title;
    this.pen.font = `500 12px ${FONT}`;
    const half = this.pen.measureText(text).width / 2;
    const places = this.#around(spot, half, [spot[2], "below", "above", "right", "left"]);
    const place = this.#take(places, half, 7, false);
    if (place) this.#text(text, place, INK);
  }

  /** The middles of a box on these sides of a node. By default, the side for its name is last. */
  #around([x, y, best], half, sides = [...Object.keys(SIDES).filter((s) => s !== best), best]) {
    return sides.map((side) => {
      const [east, south] = SIDES[side], gap = 1.2 * this.radius + 5;
      const middle = x + east * (gap + half), inView = 0 < x && x < this.width;
      const inside = Math.min(Math.max(middle, half + 2), this.width - half - 2);
      return [inView ? inside : middle, y + south * (gap + 8)];
    });
  }

  /** Reserve the first place that is free. If none is, `always` takes the first of all. */
  #take(places, half, halfHeight, always) {
    const free = ([x, y]) =>
      !this.#taken.some(([u, v, wide, high]) =>
        Math.abs(u - x) < half + wide + 1 && Math.abs(v - y) < halfHeight + high - 1
      );
    const place = places.find(free) ?? (always && places[0]);
    if (place) this.#taken.push([...place, half, halfHeight]);
    return place;
  }

  /** Each badge is [text, color, the radius of its corners]. `places` gets half their width. */
  #badges(badges, places, always) {
    const { pen, height } = this;
    Object.assign(pen, { font: `600 ${height - 7}px ${FONT}`, strokeStyle: "white", lineWidth: 3 });
    const widths = badges.map(([text]) => Math.max(pen.measureText(text).width + 10, height));
    const half = widths.reduce((sum, width) => sum + width + 2, -2) / 2;
    const place = this.#take(places(half), half, height / 2, always);
    if (!place) return false;
    let x = place[0] - half;
    badges.forEach(([text, color, corner], at) => {
      pen.beginPath();
      pen.roundRect(x, place[1] - height / 2, widths[at], height, corner);
      pen.stroke();
      pen.fillStyle = color;
      pen.fill();
      pen.fillStyle = "white";
      pen.fillText(text, x + widths[at] / 2, place[1] + 1);
      x += widths[at] + 2;
    });
    return true;
  }

  #text(text, [x, y], color) {
    const { pen } = this;
    Object.assign(pen, { font: `500 12px ${FONT}`, strokeStyle: "#ffffffe6", lineWidth: 4 });
    pen.fillStyle = color;
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

function badgesOf({ existing, defense, required, forbidden, attack }) {
  const units = [existing && `${existing}+`, defense].filter(Boolean).join("");
  return [
    units && [units + (required ? " required" : ""), DEFENSE, 9],
    forbidden && ["forbidden", BARRED, 9],
    attack && [`✕ ${attack}`, ATTACK, 2],
  ].filter(Boolean);
}
