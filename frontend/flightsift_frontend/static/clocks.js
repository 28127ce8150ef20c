// Charts of one flight share their cursor and their zoom, with each other and with the strip.
// A chart's layout.meta.clock is the second of the recording at which its axis reads zero, and its unit.

import { showCursor, showWindow } from "./strip.js";

const charts = [];
const secondsAt = (chart, x) => chart.layout.meta.clock[0] + x * chart.layout.meta.clock[1];
const valueAt = (chart, seconds) => (seconds - chart.layout.meta.clock[0]) / chart.layout.meta.clock[1];
export const secondsShown = (chart) => chart.layout.xaxis.range.map((x) => secondsAt(chart, x));

// Each column of panels, by the layers on which Plotly takes the pointer.
function columnsOf(chart) {
  const columns = new Map();
  for (const layer of chart.querySelectorAll(".nsewdrag")) {
    const { left, width, top, bottom } = layer.getBoundingClientRect();
    const known = columns.get(Math.round(left)) ?? { left, width, top, bottom };
    columns.set(Math.round(left), { ...known, top: Math.min(known.top, top), bottom: Math.max(known.bottom, bottom) });
  }
  return [...columns.values()];
}

function moveCursor(seconds) {
  showCursor(seconds);
  for (const chart of charts) {
    const [from, to] = secondsShown(chart);
    const [share, origin] = [(seconds - from) / (to - from), chart.getBoundingClientRect()];
    columnsOf(chart).forEach(({ left, width, top, bottom }, i) => {
      const line = chart.querySelectorAll(".cursor")[i] ?? chart.appendChild(Object.assign(document.createElement("span"), { className: "cursor" }));
      line.hidden = seconds === null || share < 0 || share > 1;
      Object.assign(line.style, { left: `${left + share * width - origin.left}px`, top: `${top - origin.top}px`, height: `${bottom - top}px` });
    });
  }
}

let following = false;

export function shareClock(chart) {
  charts.push(chart);
  if (charts.length === 1) showWindow(...secondsShown(chart));
  chart.addEventListener("pointerleave", () => moveCursor(null));
  chart.addEventListener("pointermove", ({ clientX }) => {
    const column = columnsOf(chart).find(({ left, width }) => clientX >= left && clientX <= left + width);
    const [from, to] = secondsShown(chart);
    moveCursor(column ? from + ((clientX - column.left) / column.width) * (to - from) : null);
  });
  chart.on("plotly_relayout", async (change) => {
    if (following || !Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
    const shown = secondsShown(chart);
    showWindow(...shown);
    following = true;
    for (const other of charts.filter((each) => each !== chart)) {
      const [[from, to], isZoom] = [secondsShown(other), "xaxis.range[0]" in change];
      // A chart of another stretch of the flight would only go blank.
      if (isZoom && shown[0] < to && shown[1] > from) await Plotly.relayout(other, { "xaxis.range": shown.map((s) => valueAt(other, s)) });
      else if (!isZoom) await Plotly.relayout(other, { "xaxis.range": other.firstRange });
    }
    following = false;
  });
  chart.firstRange = [...chart.layout.xaxis.range];
}
