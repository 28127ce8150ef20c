// The replay's clock and controls. The address follows the moment and the view, so it can be shared.

import { explain } from "../api.js";
import { clockText, showCursor, timeUnder } from "../strip.js";
import { drawDisplay } from "./display.js";
import { buildGauges } from "./gauges.js";
import { Ground } from "./terrain.js";
import { approachAt, drawWorld } from "./world.js";

const LEAD_IN_S = 10;
const [replay, world, display, slider, clock, play, pace, notes, readout, moment] = [
  ...["replay", "world", "display", "time", "clock", "play", "pace", "notes", "readout", "moment"],
].map((id) => document.getElementById(id));
const [first, last] = [Number(slider.min), Number(slider.max)];
const view = { name: replay.dataset.view, turn: 0, zoom: 1 };
let time = first;
let playing = false;
let drawnAt = null;
let frameAsked = false;

const response = await fetch(replay.dataset.scene).catch(() => Response.error());
if (!response.ok || response.redirected) {
  notes.textContent = `The flight could not be loaded. ${explain(response.redirected ? 401 : response.status, "")}`;
  throw new Error(notes.textContent);
}
const scene = await response.json();
const setGauges = buildGauges(document.getElementById("gauges"), scene.gauges);
const ground = scene.terrain && new Ground(scene.own.latitude.values.find((each) => each !== null), redraw);

function frame(now) {
  frameAsked = false;
  // A tab that was hidden does not leap ahead.
  if (playing && drawnAt !== null) seek(time + (Math.min(now - drawnAt, 500) / 1000) * Math.max(Number(pace.value) || 1, 0));
  drawnAt = playing ? now : null;
  drawWorld(world, scene, time, view, ground);
  readout.textContent = drawDisplay(display, scene.instruments, time, approachAt(scene, time));
  setGauges(time);
  slider.value = time;
  clock.value = slider.ariaValueText = clockText(time);
  showCursor(time);
  const address = new URL(location);
  address.searchParams.set("t", time.toFixed(1));
  address.searchParams.set("view", view.name);
  moment.href = address;
  if (playing && time >= last) setPlaying(false);
  if (playing) redraw();
  replay.dataset.ready = "";
}

function redraw() {
  if (!frameAsked) requestAnimationFrame(frame);
  frameAsked = true;
}

function seek(seconds) {
  time = Math.min(Math.max(seconds, first), last);
  redraw();
}

function setPlaying(wanted) {
  if (wanted && time >= last) time = first;
  playing = wanted;
  play.textContent = playing ? "Pause" : "Play";
  redraw();
}

function setView(name) {
  Object.assign(view, { name, turn: 0, zoom: 1 });
  for (const button of replay.querySelectorAll("button[data-view]")) button.ariaPressed = button.dataset.view === name;
  redraw();
}

replay.addEventListener("click", (event) => {
  const { step, view: name } = event.target.closest("button")?.dataset ?? {};
  if (name) setView(name);
  if (step) {
    setPlaying(false);
    seek(time + step * (event.shiftKey ? 10 : 1));
  }
});
play.addEventListener("click", () => setPlaying(!playing));
slider.addEventListener("input", () => seek(Number(slider.value)));
document.getElementById("jump")?.addEventListener("change", ({ target }) => target.value && seek(target.value - LEAD_IN_S));
moment.addEventListener("click", async (event) => {
  event.preventDefault();
  setPlaying(false);
  history.replaceState(null, "", moment.href);
  // Only a page that came over HTTPS, or from this machine, has a clipboard.
  const copied = await navigator.clipboard?.writeText(moment.href).then(() => true, () => false);
  notes.textContent = copied ? "The link is copied." : "The address bar now holds the link.";
});
document.getElementById("strip").addEventListener("click", (event) => {
  const link = event.target.closest("a");
  if (link && !link.dataset.at) return;
  event.preventDefault();
  seek(link ? link.dataset.at - LEAD_IN_S : timeUnder(event));
});
world.addEventListener("pointermove", ({ buttons, movementX }) => {
  if (buttons) view.turn += movementX / 3;
  if (buttons) redraw();
});
world.addEventListener("wheel", (event) => {
  event.preventDefault();
  view.zoom = Math.min(Math.max(view.zoom * 1.0015 ** event.deltaY, 0.5), 40);
  redraw();
});
new ResizeObserver(redraw).observe(world);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);

notes.textContent = [...scene.notes, ground ? "A hill does not hide what is behind it." : "The ground is drawn flat: no terrain is loaded here."].join(" ");
setView(view.name);
seek(Number(replay.dataset.at));
