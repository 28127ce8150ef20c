// Show what became of a form: a word beside it, or a secret at the top of the page.
import { element } from "./dialog.js";

// The secrets on show, each as { title, text }. Nothing but "Done" or leaving the page removes one.
export const secrets = new Set();

export function tell(form, { text, lines = [], isProblem = false }) {
  form.querySelector("[data-answer]")?.remove();
  const message = element("div", { className: `outcome ${isProblem ? "rejected" : "imported"}`, role: isProblem ? "alert" : "status" }, text);
  if (lines.length) message.append(element("ul", { tabIndex: 0 }, ...lines.map((line) => element("li", {}, line))));
  message.dataset.answer = "";
  form.append(message);
  form.closest("details")?.setAttribute("open", "");
}

export function showSecret(secret) {
  const done = element("button", { type: "button" }, "Done");
  const heading = element("div", { className: "heading" }, element("h2", {}, secret.title), done);
  const advice = element("p", { className: "muted" }, "Copy it now. It is shown only once, until you leave this page.");
  const box = element("section", { className: "card secret", tabIndex: -1 }, heading, advice, element("code", {}, secret.text));
  done.addEventListener("click", () => secrets.delete(secret) && box.remove());
  secrets.add(secret);
  document.getElementById("shown-once").append(box);
  return box;
}

// `noun` is "duty,duties", or just "row". `part` is what a file consists of.
export function importReport({ file, kept, left_out, problems, notes }, noun, part = "row") {
  const counted = (number, one, several = `${one}s`) => `${number.toLocaleString("en")} ${number === 1 ? one : several}`;
  const bad = left_out ? ` ${counted(left_out, `bad ${part}`)} left out:` : "";
  const unnamed = left_out > problems.length ? [`${counted(left_out - problems.length, `more bad ${part}`)}.`] : [];
  const text = `${file}: ${counted(kept, ...noun.split(","))} kept.${bad}`;
  return { text, lines: [...problems, ...unnamed, ...notes], isProblem: !kept && left_out > 0 };
}
