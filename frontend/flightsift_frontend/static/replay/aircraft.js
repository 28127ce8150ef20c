// A plain model of a light aircraft and of a jet, drawn in an attitude.

import { cross, dot, plus, radians, towards, unit } from "./camera.js";

const SUN = unit([-0.4, -0.3, 1]);
// A far aircraft is enlarged to this span, so that its attitude can still be read.
const LEAST_PIXELS = 64;

// Corners are [forward, right, up] in spans. The fuselage is rings of [forward, radius, up].
function model(spanM, rings, wing, tailplane, fin) {
  const around = ([forward, radius, up], side) => {
    const angle = radians(60 * side);
    return [forward, radius * Math.sin(angle), up + radius * Math.cos(angle)];
  };
  const fuselage = rings.slice(1).flatMap((ring, i) =>
    [0, 1, 2, 3, 4, 5].map((side) => [around(rings[i], side), around(rings[i], side + 1), around(ring, side + 1), around(ring, side)]),
  );
  const mirrored = (face) => face.map(([forward, right, up]) => [forward, -right, up]);
  return { spanM, body: [...fuselage, wing, mirrored(wing), tailplane, mirrored(tailplane)], fin };
}

const LIGHT = model(
  11,
  [[0.24, 0.015, 0], [0.17, 0.045, 0], [0.05, 0.062, 0.01], [-0.12, 0.052, 0.01], [-0.48, 0.012, 0.025]],
  [[0.08, 0, 0.075], [0.06, 0.5, 0.09], [-0.04, 0.5, 0.09], [-0.07, 0, 0.075]],
  [[-0.38, 0, 0.025], [-0.41, 0.16, 0.025], [-0.47, 0.16, 0.025], [-0.49, 0, 0.025]],
  [[-0.35, 0, 0.04], [-0.47, 0, 0.18], [-0.53, 0, 0.18], [-0.49, 0, 0.03]],
);
const JET = model(
  32,
  [[0.53, 0.005, -0.01], [0.42, 0.055, 0], [0.1, 0.058, 0], [-0.28, 0.056, 0], [-0.55, 0.01, 0.03]],
  [[0.13, 0.04, -0.03], [-0.13, 0.5, 0.015], [-0.17, 0.5, 0.015], [-0.08, 0.04, -0.03]],
  [[-0.42, 0.02, 0.03], [-0.54, 0.2, 0.045], [-0.58, 0.2, 0.045], [-0.53, 0.02, 0.03]],
  [[-0.36, 0, 0.05], [-0.53, 0, 0.27], [-0.58, 0, 0.27], [-0.53, 0, 0.04]],
);
const WHEELS = 0.1;

export const spanOf = (aircraft) => (aircraft.isJet ? JET : LIGHT).spanM;

// Forward, right and up, in the world.
export function axesOf({ heading, pitch, roll }) {
  const [nose, bank] = [radians(pitch), radians(roll)];
  const forward = plus([0, 0, Math.sin(nose)], towards(heading), Math.cos(nose));
  const level = towards(heading + 90);
  const right = plus(plus([0, 0, 0], level, Math.cos(bank)), cross(level, forward), -Math.sin(bank));
  return [forward, right, cross(right, forward)];
}

// `point` is where its wheels are. Colours are [red, green, blue].
export function drawAircraft(camera, aircraft, point, pose, paint, finPaint) {
  const { spanM, body, fin } = aircraft.isJet ? JET : LIGHT;
  const size = Math.max(spanM, LEAST_PIXELS / camera.pixelsPerMetre(point));
  const axes = axesOf(pose);
  const centre = plus(point, [0, 0, WHEELS * spanM]);
  const placed = (face) => face.map((corner) => axes.reduce((sum, axis, i) => plus(sum, axis, size * corner[i]), centre));
  const faces = [...body, fin].map((face) => ({ corners: placed(face), colour: face === fin ? finPaint : paint }));
  for (const face of faces) {
    camera.faces([face.corners.map(([east, north]) => [east, north, 0])], "#00000018");
    face.depth = face.corners.reduce((sum, corner) => sum + camera.seen(corner)[2], 0);
  }
  for (const { corners, colour } of faces.sort((a, b) => b.depth - a.depth)) {
    const normal = unit(cross(plus(corners[2], corners[0], -1), plus(corners[3], corners[1], -1)));
    const light = 0.62 + 0.38 * Math.abs(dot(normal, SUN));
    camera.faces([corners], `rgb(${colour.map((part) => Math.round(part * light))})`, "#1b243088");
  }
}
