// The replay's real ground: grids of elevations that are fetched as the aircraft comes near them, and
// drawn as lit faces, fine close by and coarse far off. A grid's cells double in size with each level.

import { cross, dot, length, plus, radians, unit } from "./camera.js";

const FINEST_DEG = 1 / 1200;
const FINEST_M = 93;
// The cells along a side of a fetched patch, and from the middle of a drawn ring to its edge.
const [PATCH, REACH] = [48, 12];
const RINGS = [4, 2, 0];
const MOST_PATCHES = 200;
const SUN = unit([-1, 0.6, 1.1]);

export const mixed = (a, b, share) => plus(a, plus(b, a, -1), share);
export const rgb = (colour) => `rgb(${colour.map(Math.round)})`;

export class Ground {
  // `onFetched` is called when more of the ground has arrived.
  constructor(latitude, onFetched) {
    // Far from the equator, a cell spans more longitude, to stay about square.
    Object.assign(this, { onFetched, patches: new Map(), stretch: Math.round(1 / Math.max(Math.cos(radians(latitude)), 0.1)) });
  }

  steps(level) {
    return [FINEST_DEG * 2 ** level, FINEST_DEG * 2 ** level * this.stretch];
  }

  // The elevation in feet at a corner of a grid, or null if it is unknown or yet to arrive.
  corner(level, row, column) {
    const [south, west] = [row, column].map((index) => PATCH * Math.floor(index / PATCH));
    const key = `${level} ${south} ${west}`;
    if (!this.patches.has(key)) this.fetch(key, level, south, west);
    return this.patches.get(key)?.[row - south][column - west] ?? null;
  }

  async fetch(key, level, row, column) {
    if (this.patches.size >= MOST_PATCHES) this.patches.delete(this.patches.keys().next().value);
    this.patches.set(key, null);
    const [north_step, east_step] = this.steps(level);
    const query = new URLSearchParams({ south: row * north_step, west: column * east_step, north_step, east_step, cells: PATCH });
    const response = await fetch(`/map/elevations?${query}`).catch(() => null);
    if (!response?.ok || response.redirected) return;
    this.patches.set(key, await response.json());
    this.onFetched();
  }

  // The faces around a place, the farthest first, as seen from `heightM` above the ground. `point` turns a
  // latitude, a longitude and an elevation into a point of the picture.
  faces({ latitude, longitude }, heightM, point) {
    const finest = Math.min(Math.max(Math.round(Math.log2(Math.max(heightM, 1) / 3 / FINEST_M)), 0), 3);
    const middles = RINGS.map((ring) => this.steps(finest + ring)).map(([north, east]) => [latitude / north, longitude / east]);
    return RINGS.map((ring, index) => {
      const [level, [north, east]] = [finest + ring, this.steps(finest + ring)];
      const [top, left] = middles[index].map((middle) => Math.round(middle) - REACH);
      const corners = Array.from({ length: 2 * REACH + 1 }, (_, r) =>
        Array.from({ length: 2 * REACH + 1 }, (_, c) => {
          const feet = this.corner(level, top + r, left + c);
          return feet === null ? null : Object.assign(point((top + r) * north, (left + c) * east, feet), { feet });
        }),
      );
      // The next ring covers the middle of this one. They overlap, so that no crack shows between them.
      const isCovered = (r, c) => ring && [r, c].every((at) => Math.abs(at + 0.5 - REACH) < REACH / 4 - 1);
      const faces = [];
      for (let r = 0; r < 2 * REACH; r++) {
        for (let c = 0; c < 2 * REACH; c++) {
          const face = [corners[r][c], corners[r][c + 1], corners[r + 1][c + 1], corners[r + 1][c]];
          if (!face.includes(null) && !isCovered(r, c)) faces.push(face);
        }
      }
      return faces;
    });
  }
}

// The colours are those of land and sea close by, and of both far off. Tiles give the sea as 0 ft.
export function drawGround(camera, rings, [land, sea, far]) {
  const farthestM = Math.max(...rings.flat().map((face) => length(face[0]))) / 1.5;
  const [across, down] = [camera.width, camera.height].map((side) => side / 2 / camera.focus);
  for (const faces of rings) {
    const shown = [];
    for (const face of faces) {
      const [middle, diagonal] = [mixed(face[0], face[2], 0.5), plus(face[2], face[0], -1)];
      const [[right, up, ahead], size] = [camera.seen(middle), length(diagonal)];
      if (Math.abs(right) > ahead * across + size || Math.abs(up) > ahead * down + size) continue;
      const normal = unit(cross(diagonal, plus(face[3], face[1], -1)));
      shown.push({ face, distance: length([right, up, ahead]), light: 1 + 1.1 * (dot(normal, SUN) - SUN[2]) });
    }
    for (const { face, distance, light } of shown.sort((a, b) => b.distance - a.distance)) {
      const near = face.every(({ feet }) => feet === 0) ? sea : land;
      const colour = mixed(plus([0, 0, 0], near, Math.max(light, 0.35)), far, Math.min(distance / farthestM, 1) ** 0.8);
      camera.faces([face], rgb(colour), rgb(plus(colour, [14, 14, 14])));
    }
  }
}
