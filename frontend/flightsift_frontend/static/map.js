// Lay the ground beneath a map's figure, anew for each view, and shade where its episodes are dense.

import { reliefTraces } from "./relief.js";

const METRES_PER_DEGREE = 111195;
const CELL_PX = 6;
const REACH_PX = 18;
const colour = (name) => getComputedStyle(document.body).getPropertyValue(name).trim();

// How each layer of /map/ground is drawn, from the bottom up. Tiles stand in for all but airports.
function groundTraces(layers, hasTiles) {
  const area = (fill, edge) => ({ mode: "lines", fill: "toself", fillcolor: colour(fill), line: { color: colour(edge), width: 0.7 } });
  const line = (name, width, dash) => ({ mode: "lines", line: { color: colour(name), width, dash } });
  const textfont = { size: 11, color: hasTiles ? "#1b2430" : colour("--muted") };
  const land = {
    land: area("--land", "--shore"),
    lakes: area("--sea", "--shore"),
    islands: area("--land", "--shore"),
    rivers: line("--shore", 0.7),
    states: line("--line", 1, "dot"),
    countries: line("--muted", 0.8),
  };
  const airports = {
    runways: { ...area("--muted", "--muted"), line: { color: colour("--muted"), width: 1.5 } },
    numbers: { mode: "text", textfont },
    airports: { mode: "markers+text", textposition: "bottom right", textfont, marker: { size: 4, color: colour("--muted") } },
  };
  return Object.entries({ ...(hasTiles ? {} : land), ...airports })
    .filter(([name]) => layers[name]?.x.length)
    .map(([name, style]) => ({ ...layers[name], ...style, uid: name, showlegend: false, hoverinfo: "skip" }));
}

// Relief and airspace have one entry in the legend for each group. A group that was hidden stays so.
function worldTraces({ relief, areas = [] }, hidden) {
  const named = new Set();
  return [...(relief ? reliefTraces(relief) : []), ...areas].map((trace) => {
    const showlegend = !named.has(trace.legendgroup);
    named.add(trace.legendgroup);
    return { ...trace, showlegend, visible: hidden.get(trace.legendgroup) ? "legendonly" : true };
  });
}

// Each episode spreads over a few pixels, so the shading means the same at any zoom.
function density(traces, [left, right], [bottom, top], widthPx) {
  const cell = ((right - left) * CELL_PX) / widthPx;
  const [reach, columns] = [REACH_PX / CELL_PX, Math.ceil((right - left) / cell)];
  const z = Array.from({ length: Math.ceil((top - bottom) / cell) + 1 }, () => Array(columns + 1).fill(0));
  for (const { x, y } of traces) {
    x.forEach((_, i) => {
      const [column, row] = [(x[i] - left) / cell, (y[i] - bottom) / cell];
      for (let r = Math.max(Math.ceil(row - 3 * reach), 0); r < Math.min(row + 3 * reach, z.length); r++) {
        for (let c = Math.max(Math.ceil(column - 3 * reach), 0); c <= Math.min(column + 3 * reach, columns); c++) {
          z[r][c] += Math.exp(-((r - row) ** 2 + (c - column) ** 2) / (2 * reach ** 2));
        }
      }
    });
  }
  const zmax = Math.max(4, ...z.map((row) => Math.max(...row)));
  const colorscale = [[0, "rgba(123,80,200,0)"], [0.25, "rgba(123,80,200,0.25)"], [1, "rgba(123,80,200,0.7)"]];
  const look = { colorscale, zsmooth: "fast", showscale: false, showlegend: true, hoverinfo: "skip", name: "Density", uid: "density" };
  return { type: "heatmap", z, x0: left, dx: cell, y0: bottom, dy: cell, zmin: 0, zmax, ...look };
}

function tilesFor([left, right], [bottom, top], widthPx) {
  const zoom = Math.min(Math.max(Math.round(Math.log2((360 * widthPx) / 256 / (right - left))), 0), 18);
  const [count, size, images] = [2 ** zoom, 360 / 2 ** zoom, []];
  for (let column = Math.floor((left + 180) / size); column * size - 180 < right; column++) {
    for (let row = Math.max(Math.floor((180 - top) / size), 0); row < count && 180 - row * size > bottom; row++) {
      const source = `/map/tiles/${zoom}/${((column % count) + count) % count}/${row}`;
      const place = { x: column * size - 180, y: 180 - row * size, sizex: size, sizey: size, xref: "x", yref: "y" };
      images.push({ source, ...place, sizing: "stretch", layer: "below" });
    }
  }
  return images;
}

function showScale(bar, [left, right], [bottom, top], widthPx) {
  const nmPerPx = ((right - left) * METRES_PER_DEGREE) / Math.cosh((((bottom + top) / 2) * Math.PI) / 180) / 1852 / widthPx;
  const power = 10 ** Math.floor(Math.log10(120 * nmPerPx));
  const nm = power * [5, 2, 1].find((step) => (power * step) / nmPerPx <= 120);
  bar.textContent = `${Number(nm.toPrecision(1))} nm`;
  bar.style.width = `${nm / nmPerPx}px`;
}

export async function showGround(chart) {
  const [holder, own] = [chart.parentElement, [...chart.data]];
  const hasTiles = "tiles" in holder.dataset;
  const hidden = new Map();
  let latest = 0;
  let waiting;

  async function lay() {
    const [x, y] = [chart.layout.xaxis.range, chart.layout.yaxis.range];
    const [request, widthPx] = [++latest, chart.clientWidth];
    showScale(holder.querySelector(".map-scale"), x, y, widthPx);
    const margin = (x[1] - x[0]) / 6;
    const edges = { left: x[0] - margin, right: x[1] + margin, bottom: y[0] - margin, top: y[1] + margin };
    const response = await fetch(`/map/ground?${new URLSearchParams({ ...edges, width_px: Math.ceil((widthPx * 4) / 3) })}`).catch(() => null);
    const layers = response?.ok && !response.redirected ? await response.json() : {};
    if (request !== latest || !chart.isConnected) return;
    const counted = own.filter((trace) => trace.meta?.counted);
    const visible = chart.data.find((trace) => trace.uid === "density")?.visible;
    const shading = counted.length ? [{ ...density(counted, x, y, widthPx), visible }] : [];
    // Plotly draws a heat map beneath every line and fill, unless those are told to lie lower still.
    const isOnTop = ({ uid }) => hasTiles || (layers.relief && ["runways", "numbers", "airports"].includes(uid));
    const ground = groundTraces(layers, hasTiles).map((trace) => ({ ...trace, zorder: isOnTop(trace) ? 0 : -1 }));
    // On a phone, a legend of airspace would hide half the map.
    const legend = { ...chart.layout.legend, font: { size: widthPx < 500 ? 9 : 12 }, tracegroupgap: 0 };
    const backdrop = { plot_bgcolor: colour(layers.land && !hasTiles ? "--sea" : "--land"), images: hasTiles ? tilesFor(x, y, widthPx) : [] };
    for (const trace of chart.data) hidden.set(trace.legendgroup, trace.visible === "legendonly");
    await Plotly.react(chart, [...ground, ...worldTraces(layers, hidden), ...shading, ...own], { ...chart.layout, ...backdrop, legend });
    holder.dataset.laid = request;
  }

  // A factor of 0 shows everything again.
  function zoom(factor) {
    const { home } = chart.layout.meta;
    const [x, y] = factor ? [chart.layout.xaxis.range, chart.layout.yaxis.range] : home;
    const aspect = chart.clientWidth / chart.clientHeight;
    const width = Math.min(Math.max(x[1] - x[0], (y[1] - y[0]) * aspect) * (factor || 1), 540);
    const about = ([low, high], size) => [(low + high - size) / 2, (low + high + size) / 2];
    return Plotly.relayout(chart, { "xaxis.range": about(x, width), "yaxis.range": about(y, width / aspect) });
  }

  holder.addEventListener("click", ({ target }) => target.dataset.zoom && zoom(Number(target.dataset.zoom)));
  await zoom(0);
  chart.on("plotly_relayout", (change) => {
    if ("shapes" in change) return;
    clearTimeout(waiting);
    waiting = setTimeout(lay, 120);
  });
  await lay();
}
