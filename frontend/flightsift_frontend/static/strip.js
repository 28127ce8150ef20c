// The strip of the whole flight shows the cursor and the zoom of whatever is beneath it.
// Times are seconds into the recording.

const strip = document.getElementById("strip");
const [start, end] = [Number(strip?.dataset.start), Number(strip?.dataset.end)];
const percent = (seconds) => Math.min(Math.max((100 * (seconds - start)) / (end - start), 0), 100);

export function clockText(seconds) {
  const whole = Math.max(Math.round(seconds), 0);
  const two = (number) => String(number % 60).padStart(2, "0");
  return `${Math.floor(whole / 3600)}:${two(Math.floor(whole / 60))}:${two(whole)}`;
}

export function timeUnder({ clientX }) {
  const { left, width } = strip.getBoundingClientRect();
  return start + ((clientX - left) / width) * (end - start);
}

// Null hides it.
export function showCursor(seconds) {
  const cursor = strip?.querySelector(".cursor");
  if (!cursor) return;
  cursor.hidden = seconds === null;
  cursor.style.left = `${percent(seconds)}%`;
  cursor.dataset.time = clockText(seconds);
  cursor.classList.toggle("late", percent(seconds) > 90);
}

export function showWindow(from, to) {
  const shown = strip?.querySelector(".window");
  if (!shown) return;
  shown.hidden = percent(to) - percent(from) > 99;
  Object.assign(shown.style, { left: `${percent(from)}%`, width: `${percent(to) - percent(from)}%` });
}
