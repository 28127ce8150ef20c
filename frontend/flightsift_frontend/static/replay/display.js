// The primary flight display. It shows only what was recorded: an instrument with no value is struck out.

import { prepared, radians } from "./camera.js";
import { valueAt } from "./channels.js";

// It is drawn in these units, and scaled to its canvas.
const [WIDTH, HEIGHT, MIDDLE] = [300, 214, 92];
const PER_DEGREE = 3;
const PANEL = "#1b2430";

function write(context, text, x, y, { size = 10, colour = "#ffffff", align = "center" } = {}) {
  Object.assign(context, { font: `${size > 11 ? 600 : 400} ${size}px system-ui`, fillStyle: colour, textAlign: align });
  context.fillText(text, x, y);
}

function stroke(context, points, colour = "#ffffff", width = 1) {
  context.beginPath();
  points.forEach(([x, y], i) => context[i ? "lineTo" : "moveTo"](x, y));
  Object.assign(context, { strokeStyle: colour, lineWidth: width }).stroke();
}

function fill(context, colour, ...box) {
  Object.assign(context, { fillStyle: colour }).fillRect(...box);
}

// Draw an instrument inside its box, or strike the box out.
function within(context, [x, y, width, height], isKnown, draw) {
  context.save();
  context.beginPath();
  context.rect(x, y, width, height);
  context.clip();
  fill(context, PANEL, x, y, width, height);
  if (isKnown) draw();
  else {
    stroke(context, [[x, y], [x + width, y + height]], "#8894a3");
    stroke(context, [[x + width, y], [x, y + height]], "#8894a3");
  }
  context.restore();
}

function drawAttitude(context, pitch, roll) {
  context.translate(132, MIDDLE);
  context.save();
  context.rotate(-radians(roll));
  fill(context, "#2f74c0", -200, -200, 400, 400);
  fill(context, "#7a5226", -200, pitch * PER_DEGREE, 400, 600);
  for (let mark = 5 * Math.ceil((pitch - 19) / 5); mark <= pitch + 19; mark += 5) {
    const [y, half] = [(pitch - mark) * PER_DEGREE, mark === 0 ? 200 : mark % 10 ? 10 : 22];
    stroke(context, [[-half, y], [half, y]]);
    if (half === 22) for (const x of [-32, 32]) write(context, Math.abs(mark), x, y, { size: 9 });
  }
  stroke(context, [[0, -74], [-5, -66], [5, -66], [0, -74]], "#ffd84d", 1.5);
  context.restore();
  for (const bank of [-60, -45, -30, -20, -10, 0, 10, 20, 30, 45, 60]) {
    const at = (radius) => [radius * Math.sin(radians(bank)), -radius * Math.cos(radians(bank))];
    stroke(context, [at(75), at(bank % 30 ? 80 : 85)]);
  }
  stroke(context, [[-48, 0], [-14, 0], [-7, 7], [0, 0], [7, 7], [14, 0], [48, 0]], "#ffd84d", 3);
}

// A moving scale with a number at each `step`, and the peers' `band` beside it.
function drawTape(context, x, width, value, step, band = [null]) {
  const y = (mark) => MIDDLE - ((mark - value) / step) * 30;
  if (!band.includes(null)) fill(context, "#c9d1db", x + width - 6, y(band[1]), 6, y(band[0]) - y(band[1]));
  for (let mark = step * (Math.round(value / step) - 4); mark < value + 4 * step; mark += step) {
    stroke(context, [[x + width - 5, y(mark)], [x + width, y(mark)]]);
    if (mark >= 0 || step > 20) write(context, mark, x + width - 9, y(mark), { align: "right" });
  }
  fill(context, "#000000", x, MIDDLE - 11, width - 6, 22);
  write(context, Math.round(value) + 0, x + width - 8, MIDDLE, { size: value < 9999.5 ? 13 : 11, align: "right" });
}

function drawClimb(context, climb) {
  const y = (feetPerMinute) => MIDDLE - 80 * Math.tanh(feetPerMinute / 2200);
  for (const mark of [-2, -1, 0, 1, 2]) write(context, Math.abs(mark), 279, y(1000 * mark), { size: 9 });
  fill(context, "#35e0a1", 287, MIDDLE - 1, 7, y(climb) - MIDDLE + 2);
}

function drawCompass(context, degrees, name) {
  for (let mark = 10 * (Math.round(degrees / 10) - 4); mark < degrees + 45; mark += 10) {
    const x = 132 + 2.4 * (mark - degrees);
    stroke(context, [[x, 186], [x, 191]]);
    write(context, (((mark % 360) + 360) % 360) / 10 || 36, x, 200, { size: 9 });
  }
  fill(context, "#000000", 94, 192, 76, 22);
  write(context, `${name} ${String(((Math.round(degrees) % 360) + 360) % 360 || 360).padStart(3, "0")}`, 132, 203, { size: 12 });
}

// Draw it, and return its readings in words.
export function drawDisplay(canvas, { compassName, ...channels }, time, approach) {
  const { context, width } = prepared(canvas);
  const now = Object.fromEntries(Object.entries(channels).map(([name, channel]) => [name, valueAt(channel, time)]));
  const peers = [approach?.slow, approach?.fast].map((edge) => valueAt(edge, time));
  const speed = channels.airspeed ? now.airspeed : now.groundSpeed;
  context.scale(width / WIDTH, width / WIDTH);
  context.textBaseline = "middle";
  fill(context, "#0b1420", 0, 0, WIDTH, HEIGHT);
  within(context, [46, 0, 172, 184], now.pitch !== null && now.roll !== null, () => drawAttitude(context, now.pitch, now.roll));
  within(context, [0, 0, 44, 184], speed !== null, () => drawTape(context, 0, 44, speed, 10, peers));
  within(context, [220, 0, 52, 184], now.altitude !== null, () => drawTape(context, 220, 52, now.altitude, 100));
  within(context, [274, 0, 26, 184], now.climb !== null, () => drawClimb(context, now.climb));
  within(context, [46, 186, 172, 28], now.compass !== null, () => drawCompass(context, now.compass, compassName));
  const shown = (value, unit, decimals = 0) => (value === null ? "" : `${Number(value.toFixed(decimals)) + 0}${unit}`);
  write(context, channels.airspeed ? "IAS kt" : "GS kt", 22, 194, { size: 9 });
  if (channels.airspeed && now.groundSpeed !== null) write(context, `GS ${shown(now.groundSpeed, "")}`, 22, 206, { size: 9 });
  write(context, shown(now.climb, " ft/min"), 298, 200, { align: "right" });
  write(context, shown(now.load, " g", 2), 50, 175, { align: "left" });
  if (now.radioHeight !== null && now.radioHeight < 2500) write(context, `RA ${shown(now.radioHeight, "")}`, 214, 175, { align: "right" });
  const readings = [shown(speed, " kt"), shown(now.altitude, " ft"), shown(now.climb, " ft/min"), shown(now.pitch, "° pitch"), shown(now.roll, "° bank")];
  return readings.filter(Boolean).join(", ");
}
