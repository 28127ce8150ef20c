// While the page says that work is in hand ([data-busy]), fetch it again, and replace each of its
// [data-live] parts that has changed. With data-live="reload", the whole page is loaded again when
// the work is done. A page that is slow to make is asked for less often.

import { reload } from "./keeping.js";

const EVERY_MS = 1000;
const FOCUSABLE = "a, button, input, tr[tabindex]";
const parts = (page) => [...page.querySelectorAll("[data-live]")];
const shown = parts(document).map((part) => part.innerHTML);
let latest = 0;

function replace(live, fresh) {
  const focused = [...live.querySelectorAll(FOCUSABLE)].indexOf(document.activeElement);
  // In the queue the focus follows its flight, or a key would answer another one.
  const flight = document.activeElement.closest("[data-flight]")?.dataset.flight;
  live.replaceWith(fresh);
  const next = flight ? fresh.querySelector(`[data-flight="${flight}"]`) : fresh.querySelectorAll(FOCUSABLE)[focused];
  next?.focus({ preventScroll: true });
  document.dispatchEvent(new CustomEvent("replaced", { detail: { old: live, fresh } }));
}

export async function refresh(force = false) {
  const request = ++latest;
  const response = await fetch(location.href).catch(() => null);
  if (!response?.ok) return;
  if (response.redirected) return location.reload();
  // A form on its way loads the page itself, and a question must not be swept away.
  if (!force && document.querySelector("form[aria-busy=true], dialog")) return;
  const page = new DOMParser().parseFromString(await response.text(), "text/html");
  const [lives, freshes] = [parts(document), parts(page)];
  if (lives[0].dataset.live === "reload") return freshes[0]?.querySelector("[data-busy]") || reload();
  if (lives.length !== freshes.length) return reload();
  document.dispatchEvent(new CustomEvent("refreshed", { detail: page }));
  lives.forEach((live, i) => {
    // Swapping under a pressed pointer would swallow the click.
    const inUse = live.matches(":active, [data-held]");
    if (!force && (request !== latest || inUse || freshes[i].innerHTML === shown[i])) return;
    shown[i] = freshes[i].innerHTML;
    replace(live, freshes[i]);
  });
}

async function poll() {
  const started = performance.now();
  if (document.querySelector("[data-busy]")) await refresh().catch(() => {});
  setTimeout(poll, Math.min(Math.max(EVERY_MS, 8 * (performance.now() - started)), 5 * EVERY_MS));
}

if (shown.length) setTimeout(poll, EVERY_MS);
