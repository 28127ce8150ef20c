// Turn a grid of elevations into a map's relief: a tint for the height, and light from the north-west.

const METRES_PER_FOOT = 0.3048;
// Ground that varies by less than this, or slopes by less, is not drawn as if it were mountains.
const LEAST_RANGE_FT = 1000;
const LEAST_SLOPE = 0.12;
const TINT = [[0, "rgba(120,160,90,0.10)"], [0.4, "rgba(190,170,90,0.25)"], [1, "rgba(160,105,60,0.45)"]];
const LIGHT = [[0, "rgba(0,0,0,0.42)"], [0.5, "rgba(0,0,0,0)"], [0.501, "rgba(255,255,255,0)"], [1, "rgba(255,255,255,0.2)"]];

export function reliefTraces({ z, cell_m: cellM, ...place }) {
  const known = z.flat().filter((feet) => feet !== null);
  const [low, high] = [Math.min, Math.max].map((extreme) => known.reduce((a, b) => extreme(a, b)));
  const lit = z.map((row, r) =>
    row.map((feet, c) => feet && (((z[r - 1]?.[c + 1] ?? feet) - (z[r + 1]?.[c - 1] ?? feet)) * METRES_PER_FOOT) / (2.8 * cellM)),
  );
  const steep = Math.max(3 * Math.sqrt(lit.flat().reduce((sum, slope) => sum + slope ** 2, 0) / known.length), LEAST_SLOPE);
  const look = { type: "heatmap", ...place, zsmooth: "fast", showscale: false, hoverinfo: "skip", legendgroup: "Relief" };
  const name = `Ground ${low.toLocaleString("en")} to ${high.toLocaleString("en")} ft`;
  // Tiles give the sea as 0.
  const land = z.map((row) => row.map((feet) => feet || null));
  return [
    { ...look, z: land, zmin: low, zmax: Math.max(high, low + LEAST_RANGE_FT), colorscale: TINT, name },
    { ...look, z: lit, zmin: -steep, zmax: steep, colorscale: LIGHT },
  ];
}
