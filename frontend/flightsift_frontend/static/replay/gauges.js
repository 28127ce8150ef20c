// Engines, controls, configuration and warnings: a row for each, with a bar for each engine or side.

import { valueAt } from "./channels.js";

const element = (tag, properties) => Object.assign(document.createElement(tag), properties);
// Warnings come first, since they matter most when there is no room for everything.
const ORDER = ["Warnings", "Configuration", "Engines", "Controls"];

// Fill `holder`, and return a function that sets every gauge to a time.
export function buildGauges(holder, rows) {
  const bars = [];
  for (const group of ORDER) {
    const own = rows.filter((row) => row.group === group);
    if (own.length) holder.append(element("h2", { textContent: group }));
    for (const row of own) {
      const line = holder.appendChild(element("div", { className: "gauge" }));
      line.append(element("span", { textContent: row.label + (row.unit && `, ${row.unit}`) }));
      for (const channel of row.bars) bars.push({ row, channel, bar: line.appendChild(element("b")) });
    }
  }
  if (!rows.length) holder.append(element("p", { className: "muted small", textContent: "No engine, control or flap was recorded." }));
  return (time) => {
    for (const { row, channel, bar } of bars) {
      const value = valueAt(channel, time, row.isSwitch);
      const text = value === null ? "–" : row.isSwitch ? (value ? "yes" : "no") : String(Number(value.toFixed(row.decimals)) + 0);
      if (bar.textContent === text) continue;
      bar.textContent = text;
      bar.classList.toggle("alarm", row.group === "Warnings" && text === "yes");
      const share = value === null ? 0 : row.isSwitch ? value : (value - row.low) / (row.high - row.low || 1);
      bar.style.setProperty("--share", `${100 * share}%`);
    }
  };
}
