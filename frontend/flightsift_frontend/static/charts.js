// Draw each .chart from the JSON inside it, in the page's colours. A click on a point that
// carries a URL opens it. Zooming fills the two fields of a <form data-zoom-of="CHART">.

import { secondsShown, shareClock } from "./clocks.js";
import { showGround } from "./map.js";

function theme() {
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(name).trim();
  const axis = {
    gridcolor: colour("--grid"),
    zerolinecolor: colour("--line"),
    automargin: true,
    tickfont: { color: colour("--muted") },
    title: { standoff: 8, font: { size: 12, color: colour("--muted") } },
  };
  return {
    layout: {
      font: { family: style.fontFamily, size: 12, color: colour("--text") },
      paper_bgcolor: colour("--card"),
      plot_bgcolor: colour("--card"),
      hoverlabel: { bgcolor: colour("--card"), font: { color: colour("--text") } },
      xaxis: axis,
      yaxis: axis,
    },
  };
}

function urlOf({ points }) {
  return points.map((point) => point.customdata ?? point.data.meta).find((url) => /^\/\w/.test(url));
}

// Scale each panel to the stretch on show. A panel of named states keeps its scale.
function fitHeights(element) {
  const [from, to] = element.layout.xaxis.range;
  const ranges = element.data.flatMap(({ x, y, yaxis = "y", mode }) => {
    const [name, shown] = [`yaxis${yaxis.slice(1)}`, y.filter((value, i) => value !== null && x[i] >= from && x[i] <= to)];
    if (mode !== "lines" || !shown.length || element.layout[name].tickvals) return [];
    const [low, high] = [Math.min(...shown), Math.max(...shown)];
    const margin = (high - low) / 12 || 1;
    return [[`${name}.range`, [low - margin, high + margin]]];
  });
  Plotly.relayout(element, Object.fromEntries(ranges));
}

// A thinned chart names where its traces come from, and fetches the zoomed stretch in full.
// The page's address follows the zoom.
function sharpenOnZoom(element, url) {
  let latest = 0;
  if (!element.layout.xaxis.autorange) fitHeights(element);
  element.on("plotly_relayout", async (change) => {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis"))) return;
    const [request, address, isZoom] = [++latest, new URL(location), !change["xaxis.autorange"]];
    const [start_s, end_s] = secondsShown(element).map((seconds) => seconds.toFixed(2));
    for (const [name, value] of Object.entries({ start_s, end_s })) {
      if (isZoom) address.searchParams.set(name, value);
      else address.searchParams.delete(name);
    }
    history.replaceState(null, "", address);
    if (!isZoom) return fitHeights(element);
    const response = await fetch(`${url}&${new URLSearchParams({ start_s, end_s })}`).catch(() => null);
    const data = response?.ok && !response.redirected && (await response.json());
    if (!data || request !== latest) return;
    // On a first screen the traces may lie in two columns.
    await Plotly.react(element, data.map((trace, i) => ({ ...trace, xaxis: element.data[i]?.xaxis })), element.layout);
    fitHeights(element);
  });
}

export async function draw(element) {
  const { data, layout } = JSON.parse(element.querySelector("script").textContent);
  const isMap = Boolean(layout.meta?.home);
  const config = { responsive: true, displayModeBar: false, showTips: false };
  // The wheel zooms a map only if that fills the screen: otherwise it must scroll the page.
  if (isMap) Object.assign(config, { scrollZoom: element.matches(":is(.tall, .fitted) > *"), doubleClick: false });
  else if (layout.meta?.sharper) config.doubleClick = "autosize";
  await Plotly.newPlot(element, data, { ...layout, template: theme() }, config);
  if (isMap) await showGround(element);
  if (layout.meta?.clock) shareClock(element);
  element.on("plotly_click", (event) => urlOf(event) && location.assign(urlOf(event)));
  element.on("plotly_hover", (event) => element.classList.toggle("over-link", Boolean(urlOf(event))));
  element.on("plotly_unhover", () => element.classList.remove("over-link"));
  if (layout.meta?.sharper) sharpenOnZoom(element, layout.meta.sharper);
  const form = document.querySelector(`[data-zoom-of="${element.id}"]`);
  element.on("plotly_relayout", (change) => {
    if (!form || !("xaxis.range[0]" in change)) return;
    form.querySelectorAll("input").forEach((input, end) => {
      input.value = Math.max(change[`xaxis.range[${end}]`], 0).toFixed(2);
    });
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () =>
    element.isConnected && Plotly.relayout(element, { template: theme() }),
  );
  element.dataset.drawn = "";
}

// live.js has fetched the page again. A chart outside the parts that it replaces is updated in place.
document.addEventListener("refreshed", ({ detail: page }) => {
  for (const element of document.querySelectorAll(".chart[data-drawn]:not([data-live] *)")) {
    const fresh = page.getElementById(element.id);
    if (!fresh || element.matches(".map > *")) continue;
    const { data, layout } = JSON.parse(fresh.querySelector("script").textContent);
    Plotly.react(element, data, { ...layout, template: theme() });
  }
});

// A chart in a closed <details> has no width yet.
async function drawAll(part) {
  for (const element of part.querySelectorAll(".chart")) {
    const closed = element.closest("details:not([open])");
    if (closed) closed.addEventListener("toggle", () => draw(element), { once: true });
    else if (element.isConnected) await draw(element);
  }
}

document.addEventListener("replaced", ({ detail: { old, fresh } }) => {
  for (const element of old.querySelectorAll(".chart[data-drawn]")) Plotly.purge(element);
  drawAll(fresh);
});
await drawAll(document);
