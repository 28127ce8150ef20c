// Draw lines and faces in perspective on a 2D canvas. A point is [east, north, up], in metres.

const NEAREST_M = 1;
export const radians = (degrees) => (degrees * Math.PI) / 180;
export const plus = (a, b, times = 1) => [a[0] + times * b[0], a[1] + times * b[1], a[2] + times * b[2]];
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
export const length = (a) => Math.hypot(...a);
export const unit = (a) => plus([0, 0, 0], a, 1 / (length(a) || 1));
export const towards = (bearing) => [Math.sin(radians(bearing)), Math.cos(radians(bearing)), 0];

// Size a canvas for its place on the screen, and return its context and its size in CSS pixels.
export function prepared(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  return { context, width, height };
}

// Where the way between two points, as the camera has them, comes into view.
const entering = (a, b) => plus(a, plus(b, a, -1), (NEAREST_M - a[2]) / (b[2] - a[2]));

export class Camera {
  // `opening` is the angle from the top of the picture to its bottom, in degrees.
  constructor(canvas, { eye, target, opening }) {
    Object.assign(this, prepared(canvas), { eye });
    this.ahead = unit(plus(target, eye, -1));
    this.right = unit(cross(this.ahead, [0, 0, 1]));
    this.up = cross(this.right, this.ahead);
    this.focus = this.height / 2 / Math.tan(radians(opening / 2));
    this.context.lineJoin = "round";
  }

  // To the right, up and ahead of the camera.
  seen(point) {
    const offset = plus(point, this.eye, -1);
    return [dot(offset, this.right), dot(offset, this.up), dot(offset, this.ahead)];
  }

  pixel([right, up, ahead]) {
    return [this.width / 2 + (this.focus * right) / ahead, this.height / 2 - (this.focus * up) / ahead];
  }

  pixelsPerMetre(point) {
    return this.focus / Math.max(this.seen(point)[2], NEAREST_M);
  }

  backdrop(sky, haze, ground) {
    const { context, width, height } = this;
    const horizon = height / 2 + this.focus * Math.tan(Math.asin(this.ahead[2]));
    const air = context.createLinearGradient(0, horizon - height, 0, horizon);
    air.addColorStop(0, sky);
    air.addColorStop(1, haze);
    context.fillStyle = air;
    context.fillRect(0, 0, width, height);
    context.fillStyle = ground;
    context.fillRect(0, Math.max(horizon, 0), width, height);
  }

  // A null among the points breaks the line.
  line(points, colour, width = 1) {
    const { context } = this;
    const seen = points.map((point) => point && this.seen(point));
    context.beginPath();
    let joined = false;
    for (let i = 1; i < seen.length; i++) {
      const [a, b] = [seen[i - 1], seen[i]];
      const shows = a && b && Math.max(a[2], b[2]) >= NEAREST_M;
      if (shows && !joined) context.moveTo(...this.pixel(a[2] < NEAREST_M ? entering(a, b) : a));
      if (shows) context.lineTo(...this.pixel(b[2] < NEAREST_M ? entering(a, b) : b));
      joined = shows && b[2] >= NEAREST_M;
    }
    Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  // Fill several faces at once, so that no seam shows between them.
  faces(polygons, colour, edge) {
    const { context } = this;
    context.beginPath();
    for (const corners of polygons) {
      const seen = corners.map((point) => this.seen(point));
      const shown = seen.flatMap((a, i) => {
        const b = seen[(i + 1) % seen.length];
        return [...(a[2] >= NEAREST_M ? [a] : []), ...(a[2] >= NEAREST_M !== b[2] >= NEAREST_M ? [entering(a, b)] : [])];
      });
      shown.forEach((point, i) => context[i ? "lineTo" : "moveTo"](...this.pixel(point)));
      context.closePath();
    }
    Object.assign(context, { fillStyle: colour }).fill();
    if (edge) Object.assign(context, { strokeStyle: edge, lineWidth: 0.7 }).stroke();
  }

  // Text just above a point.
  label(point, text) {
    const seen = this.seen(point);
    if (seen[2] < NEAREST_M) return;
    const [x, y] = this.pixel(seen);
    Object.assign(this.context, { font: "600 12px system-ui", textAlign: "center", strokeStyle: "#0b1420c0", lineWidth: 3 });
    this.context.strokeText(text, x, y - 8);
    Object.assign(this.context, { fillStyle: "#ffffff" }).fillText(text, x, y - 8);
  }

  // Text on a plate beside a point, clear of the runway ahead. It keeps to the picture's edge when the point is outside it.
  tag(point, text, colour) {
    const [right, up, ahead] = this.seen(point);
    const [x, y] = this.pixel([right, up, Math.max(ahead, NEAREST_M)]);
    const context = Object.assign(this.context, { font: "600 12px system-ui", textAlign: "left", fillStyle: "#0b1420d0" });
    const width = context.measureText(text).width + 12;
    const [left, top] = [Math.min(Math.max(x + 50, 0), this.width - width), Math.min(Math.max(y - 40, 28), this.height - 20)];
    context.beginPath();
    context.moveTo(x, y);
    context.lineTo(left, top + 10);
    Object.assign(context, { strokeStyle: `${colour}99`, lineWidth: 1 }).stroke();
    context.fillRect(left, top, width, 20);
    Object.assign(context, { fillStyle: colour }).fillText(text, left + 6, top + 14);
  }
}
