// One frame of the replay's world. Without terrain the ground is flat, at the height of the nearest
// runway in time. Everything is measured from the point beneath the aircraft.

import { drawAircraft, spanOf } from "./aircraft.js";
import { Camera, length, plus, radians, towards } from "./camera.js";
import { placeAt, poseAt, valueAt, wrap180 } from "./channels.js";
import { drawGround, mixed, rgb } from "./terrain.js";

const METRES_PER_DEGREE = 111195;
const METRES_PER_FOOT = 0.3048;
const GLIDE_SLOPE = Math.tan(radians(3));
// A 3° path crosses the threshold at 50 ft.
const AIM_M = (50 * METRES_PER_FOOT) / GLIDE_SLOPE;
const PATH_M = 9260;
const TRAIL_S = 90;
const FINAL_S = 180;
const NEAR_RUNWAY_M = 12000;
// Terrain this near the runway's height is taken for the airfield, since tiles are no more exact.
const AIRFIELD_FT = 60;
const COLOURS = { path: "#ffd84d", own: "#4da3ff", corridor: "#ffffff", other: "#35e0a1" };
const DAY = { sky: "#5b93cf", haze: "#cfe0ee", ground: "#5d7a58", sea: "#3f6f96", grid: "#ffffff30" };
const DUSK = { sky: "#101c30", haze: "#41587a", ground: "#26352b", sea: "#172c45", grid: "#ffffff20" };
const isDark = matchMedia("(prefers-color-scheme: dark)");

// What has no altitude lies at `groundFt`. Away from an airfield, heights are from the terrain at `beneathFt`.
function frameAt(pose, groundFt, beneathFt) {
  const isFlat = beneathFt === null || Math.abs(beneathFt - groundFt) < AIRFIELD_FT;
  const [lowestFt, baseFt] = isFlat ? [groundFt, groundFt] : [-Infinity, Math.min(beneathFt, pose.altitude)];
  const east = METRES_PER_DEGREE * Math.cos(radians(pose.latitude));
  return ({ latitude, longitude, altitude = groundFt }, lowest = lowestFt) => [
    wrap180(longitude - pose.longitude) * east,
    (latitude - pose.latitude) * METRES_PER_DEGREE,
    (Math.max(altitude, lowest) - baseFt) * METRES_PER_FOOT,
  ];
}

// A point so far along a runway, to the right of its centre line, and above it.
function onRunway(runway, local) {
  const [start, ahead, right] = [local(runway), towards(runway.course_deg), towards(runway.course_deg + 90)];
  return (along, across = 0, up = 0) => plus(plus(plus(start, ahead, along), right, across), [0, 0, up]);
}

// Where the camera stands, what it looks at, and how wide it sees. `turn` and `zoom` are the reader's.
function viewpoint({ name, turn, zoom }, scene, time, local, approach) {
  const [point, span] = [local(placeAt(scene.own, time)), spanOf(scene.own)];
  const target = plus(point, [0, 0, 0.15 * span]);
  const headings = [-3, -2, -1, 0].map((s) => towards(valueAt(scene.own.heading, time + s) ?? valueAt(scene.own.heading, time)));
  const steady = headings.reduce((sum, each) => plus(sum, each));
  const heading = (Math.atan2(steady[0], steady[1]) * 180) / Math.PI;
  if (name === "chase") {
    // It rises as the nose drops, or the wings would be seen edge on.
    const above = radians(Math.min(Math.max(13 - valueAt(scene.own.pitch, time), 5), 70));
    const eye = plus(target, plus([0, 0, Math.sin(above)], towards(heading + turn), -Math.cos(above)), 2.3 * span * zoom);
    return { eye, target, opening: 42 };
  }
  if (name === "side") {
    const distance = Math.max(7 * span, 4.4 * Math.min(point[2], 500)) * zoom;
    const course = approach?.runway && approach.at - time < 45 ? approach.runway.course_deg : heading;
    const middle = plus(target, [0, 0, point[2] < 500 ? -point[2] / 2.4 : 0]);
    return { eye: plus(plus(middle, towards(course + 90 + turn), distance), [0, 0, distance / 25]), target: middle, opening: 21 };
  }
  const towers = (approach?.runway ? [approach.runway] : scene.runways).map((runway) => onRunway(runway, local)(500, 260, 35));
  // With no runway near, the camera stands beside the path and lets the aircraft fly past.
  const passing = placeAt(scene.own, 20 * Math.floor(time / 20) + 10);
  const aside = plus(passing ? local(passing) : point, [9 * span, 6 * span, 2 * span]);
  const eye = towers.filter((each) => length(each) < NEAR_RUNWAY_M).sort((a, b) => length(a) - length(b))[0] ?? aside;
  const seenM = Math.max(7 * span, 2.6 * Math.min(point[2], 400)) * zoom;
  return { eye, target, opening: Math.min((360 / Math.PI) * Math.atan(seenM / 2 / length(plus(target, eye, -1))), 70) };
}

// Lines of latitude and longitude, which show the movement over the ground.
function drawGrid(camera, pose, heightM, colour) {
  const spacing = 250 * 2 ** Math.max(Math.round(Math.log2((heightM + 1) / 300)), 0);
  const squeeze = Math.cos(radians(Math.round(pose.latitude)));
  const [east, north] = [pose.longitude * squeeze, pose.latitude].map((degrees) => -(degrees * METRES_PER_DEGREE) % spacing);
  const [reach, points] = [20 * spacing, []];
  for (let at = -reach; at <= reach; at += spacing) {
    points.push([east + at, -reach, 0], [east + at, reach, 0], null, [-reach, north + at, 0], [reach, north + at, 0], null);
  }
  camera.line(points, colour);
}

// The terrain is lowered where it would bury the aircraft, as a tile's error of a few metres can on a runway.
function drawTerrain(camera, ground, { terrain }, time, pose, local, light) {
  const [seaFt, beneathFt] = [terrain.seaLevel, terrain.beneath].map((each) => valueAt(each, time));
  const offsetFt = seaFt - Math.max((beneathFt ?? -Infinity) - pose.altitude, 0);
  const point = (latitude, longitude, feet) => local({ latitude, longitude, altitude: feet + offsetFt }, -Infinity);
  const rings = ground.faces(pose, local(pose)[2], point);
  const [land, sea, haze] = [light.ground, light.sea, light.haze].map((hex) => hex.match(/\w\w/g).map((part) => parseInt(part, 16)));
  const far = mixed(land, haze, 0.55);
  if (rings.some((faces) => faces.length)) camera.backdrop(light.sky, light.haze, rgb(far));
  drawGround(camera, rings, [land, sea, far]);
}

function drawRunways(camera, runways, local) {
  const near = runways.filter((runway) => length(local(runway)) < 5 * NEAR_RUNWAY_M).map((runway) => [runway, onRunway(runway, local)]);
  const patch = (at, from, to, left, right) => [at(from, left), at(to, left), at(to, right), at(from, right)];
  for (const [{ length_m: end, width_m: width, surveyed }, at] of near) {
    const pavement = patch(at, 0, end, -width / 2, width / 2);
    camera.context.setLineDash(surveyed ? [] : [5, 5]);
    camera.faces([pavement], surveyed ? "#3b4048" : "#3b404877", "#e8ecf1");
    camera.context.setLineDash([]);
  }
  // Each direction paints its own half.
  for (const [{ length_m: end, width_m: width, displaced_m: start, surveyed, name }, at] of near) {
    const marks = [-7, -5, -3, -1, 1, 3, 5, 7].map((i) => patch(at, start + 6, start + 36, (i - 0.5) * width / 17, (i + 0.5) * width / 17));
    marks.push(...[-1, 1].map((side) => patch(at, start + AIM_M, start + AIM_M + 45, 0.2 * side * width, 0.36 * side * width)));
    for (let along = start + 70; along < end / 2; along += 60) marks.push(patch(at, along, along + 35, -0.5, 0.5));
    if (surveyed) camera.faces(marks, "#e8ecf1");
    // The far end's name would lie over the near end of a runway seen from its approach.
    const [here, there] = [0, end].map((along) => length(plus(at(along), camera.eye, -1)));
    if (name && here < Math.min(there, NEAR_RUNWAY_M / 3)) camera.label(at(start - 20), name);
  }
}

// The 3° path, over the extended centre line.
function drawPath(camera, runway, local) {
  const [at, aim] = [onRunway(runway, local), runway.displaced_m + AIM_M];
  camera.line([at(aim - PATH_M), at(0)], "#ffffff55");
  const rungs = [];
  for (let out = 463; out <= PATH_M; out += 463) rungs.push(at(aim - out, -12, out * GLIDE_SLOPE), at(aim - out, 12, out * GLIDE_SLOPE), null);
  camera.line([...rungs, at(aim), at(aim - PATH_M, 0, PATH_M * GLIDE_SLOPE)], COLOURS.path, 1.6);
}

// The peers' heights along this aircraft's own track. It returns whether there are any.
function drawCorridor(camera, scene, approach, local) {
  const edges = [];
  for (let time = approach.at - FINAL_S + 2; time <= approach.at; time += 2) {
    const [place, ends] = [placeAt(scene.own, time), [approach.low, approach.high].map((edge) => valueAt(edge, time))];
    edges.push(place && !ends.includes(null) ? ends.map((altitude) => local({ ...place, altitude })) : null);
  }
  const panes = edges.flatMap((edge, i) => (edge && edges[i - 1] ? [[...edges[i - 1], edge[1], edge[0]]] : []));
  camera.faces(panes, `${COLOURS.corridor}2e`);
  for (const side of [0, 1]) camera.line(edges.map((edge) => edge?.[side] ?? null), `${COLOURS.corridor}99`);
  return panes.length > 0;
}

// Bold behind the aircraft and faint ahead of it, with a plumb line every five seconds.
function drawTrail(camera, aircraft, time, local, colour) {
  const at = (moment) => (placeAt(aircraft, moment) ? local(placeAt(aircraft, moment)) : null);
  const seconds = (from, to) => Array.from({ length: to - from + 1 }, (_, i) => from + i);
  const now = Math.floor(time);
  const plumb = seconds(now - TRAIL_S, now + TRAIL_S).filter((s) => s % 5 === 0).map(at).filter(Boolean);
  camera.line(plumb.flatMap((point) => [point, [point[0], point[1], 0], null]), `${colour}44`);
  camera.line([time, ...seconds(now + 1, now + TRAIL_S)].map(at), `${colour}bb`, 1.3);
  camera.line([...seconds(now - TRAIL_S, now), time].map(at), colour, 2.5);
}

function describe(other, time, offset) {
  const feet = (metres) => `${Math.abs(Math.round(metres / METRES_PER_FOOT / 10) * 10).toLocaleString("en")} ft`;
  const height = `${feet(offset[2])} ${offset[2] < 0 ? "below" : "above"}`;
  const speed = valueAt(other.airspeed, time);
  if (other.isReal) return `${other.name}: ${feet(length(offset))} away, ${height}`;
  return `${other.name}: ${height}${speed === null ? "" : `, ${speed.toFixed(0)} kt`}`;
}

function drawLegend({ context }, entries) {
  Object.assign(context, { font: "12px system-ui", textAlign: "left", fillStyle: "#0b1420b0" });
  const widths = entries.map(([text]) => context.measureText(text).width + 34);
  context.fillRect(0, 0, widths.reduce((sum, width) => sum + width, 4), 24);
  let x = 10;
  entries.forEach(([text, colour], i) => {
    Object.assign(context, { fillStyle: colour }).fillRect(x, 10, 14, 3);
    Object.assign(context, { fillStyle: "#ffffff" }).fillText(text, x + 19, 16);
    x += widths[i];
  });
}

// The approach that is being flown, if any.
export const approachAt = (scene, time) => scene.approaches.find(({ at }) => time > at - FINAL_S && time < at + 8);

export function drawWorld(canvas, scene, time, view, ground) {
  const [pose, light] = [poseAt(scene.own, time), isDark.matches ? DUSK : DAY];
  if (!pose) {
    const blank = new Camera(canvas, { eye: [0, -1, 0], target: [0, 0, 0], opening: 40 });
    blank.backdrop(light.sky, light.haze, light.ground);
    return blank.label([0, 10, 0], "Nothing places the aircraft at this moment.");
  }
  const beneathFt = valueAt(scene.terrain?.beneath, time);
  const local = frameAt(pose, valueAt(scene.own.ground, time), beneathFt);
  const [point, approach] = [local(pose), approachAt(scene, time)];
  const camera = new Camera(canvas, viewpoint(view, scene, time, local, approach));
  camera.backdrop(light.sky, light.haze, light.ground);
  if (beneathFt === null) drawGrid(camera, pose, point[2], light.grid);
  if (ground) drawTerrain(camera, ground, scene, time, pose, local, light);
  drawRunways(camera, scene.runways, local);
  const legend = [["This flight", COLOURS.own], ...(approach?.runway ? [["3° path", COLOURS.path]] : [])];
  if (approach?.runway) drawPath(camera, approach.runway, local);
  if (approach && drawCorridor(camera, scene, approach, local)) legend.push(["Heights of 90% of normal peers", COLOURS.corridor]);
  const others = scene.others.filter((other) => poseAt(other, time));
  for (const aircraft of [...others, scene.own]) drawTrail(camera, aircraft, time, local, aircraft === scene.own ? COLOURS.own : COLOURS.other);
  const flying = [scene.own, ...others].map((aircraft) => ({ aircraft, where: local(poseAt(aircraft, time)) }));
  for (const { aircraft, where } of flying.sort((a, b) => camera.seen(b.where)[2] - camera.seen(a.where)[2])) {
    const paints = aircraft === scene.own ? [[255, 255, 255], [47, 127, 214]] : [[120, 240, 195], [31, 157, 116]];
    if (camera.seen(where)[2] > spanOf(aircraft) / 2) drawAircraft(camera, aircraft, where, poseAt(aircraft, time), ...paints);
    if (aircraft !== scene.own) camera.tag(where, describe(aircraft, time, plus(where, point, -1)), COLOURS.other);
  }
  drawLegend(camera, legend);
}
