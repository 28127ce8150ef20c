// Draw an area: a click on the map adds a corner to the form, and the map shows what the form holds.

import "./charts.js";

const DEGREE = Math.PI / 180;
const COLOUR = "#1f9d74";
const [chart, form] = ["airspace-map", "area"].map((id) => document.getElementById(id));
const { positions, radius_nm: radius } = form.elements;
const mercator = (latitude) => Math.asinh(Math.tan(latitude * DEGREE)) / DEGREE;
const nearTo = (middle, longitude) => longitude + 360 * Math.round((middle - longitude) / 360);
const lines = () => positions.value.split("\n").filter((line) => line.trim());

// Only plain degrees are shown before the area is saved. The server also reads minutes and seconds.
function typedPoints() {
  const found = lines().map((line) => line.match(/^\s*(-?\d+(?:\.\d+)?)[,;\s]+(-?\d+(?:\.\d+)?)\s*$/));
  const points = found.filter((match) => match && Math.abs(match[1]) < 85);
  return points.map(([, north, east]) => ({ north: Number(north), x: nearTo(chart.layout.xaxis.range[0], Number(east)), y: mercator(north) }));
}

function show() {
  const points = typedPoints();
  const look = { line: { color: COLOUR, width: 2 }, fillcolor: `${COLOUR}22` };
  const dot = { type: "circle", xsizemode: "pixel", ysizemode: "pixel", x0: -4, x1: 4, y0: -4, y1: 4, ...look, fillcolor: COLOUR };
  const shapes = points.map(({ x, y }) => ({ ...dot, xanchor: x, yanchor: y }));
  if (points.length === 1 && radius.value > 0) {
    const [{ north, x, y }] = points;
    const reach = radius.value / 60 / Math.cos(north * DEGREE);
    shapes.push({ type: "circle", x0: x - reach, x1: x + reach, y0: y - reach, y1: y + reach, ...look });
  } else if (points.length > 1) {
    shapes.push({ type: "path", path: `M${points.map(({ x, y }) => `${x},${y}`).join("L")}Z`, ...look });
  }
  Plotly.relayout(chart, { shapes });
}

function write(texts) {
  positions.value = texts.join("\n");
  positions.dispatchEvent(new Event("input", { bubbles: true }));
}

// Plotly covers the page while the pointer is down, so its release is heard on the document.
chart.addEventListener("pointerdown", (down) => {
  if (down.button || !down.isPrimary || !down.target.matches(".nsewdrag")) return;
  const frame = down.target.getBoundingClientRect();
  const add = (up) => {
    if (Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) > 4) return;
    const [[left, right], [bottom, top]] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
    const x = left + ((right - left) * (down.clientX - frame.left)) / frame.width;
    const y = top - ((top - bottom) * (down.clientY - frame.top)) / frame.height;
    const position = `${(Math.atan(Math.sinh(y * DEGREE)) / DEGREE).toFixed(5)}, ${nearTo(0, x).toFixed(5)}`;
    write(radius.value ? [position] : [...lines(), position]);
  };
  document.addEventListener("pointerup", add, { once: true });
});
document.getElementById("take-back").addEventListener("click", () => write(lines().slice(0, -1)));
form.addEventListener("input", ({ target }) => [positions, radius].includes(target) && show());
show();
form.parentElement.dataset.ready = "";
