// A copy of the painted network. Moving it is much faster than painting a large network again.

const MOST_SHIFT = 0.25, MOST_ZOOM = 1.6;

export class Snapshot {
  #copy = document.createElement("canvas");
  #camera = null;

  constructor(canvas) {
    this.canvas = canvas;
  }

  /** Copy the canvas, which shows what `camera` sees. */
  take(camera) {
    [this.#copy.width, this.#copy.height] = [this.canvas.width, this.canvas.height];
    this.#copy.getContext("2d").drawImage(this.canvas, 0, 0);
    this.#camera = camera;
  }

  /** Show the copy as `camera` sees it. False if that would be too blank or too blurred. */
  show({ x, y, scale }) {
    const { clientWidth: width, clientHeight: height } = this.canvas, from = this.#camera;
    const zoom = scale / from.scale, right = (from.x - x) * scale, down = (from.y - y) * scale;
    const shift = Math.max(Math.abs(right) / width, Math.abs(down) / height);
    if (shift > MOST_SHIFT || Math.max(zoom, 1 / zoom) > MOST_ZOOM) return false;
    const pen = this.canvas.getContext("2d");
    const corner = [right + width * (1 - zoom) / 2, down + height * (1 - zoom) / 2];
    pen.clearRect(0, 0, width, height);
    pen.drawImage(this.#copy, ...corner.map(Math.round), width * zoom, height * zoom);
    return true;
  }
}
