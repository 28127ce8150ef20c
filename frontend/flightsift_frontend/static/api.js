// Calls to the JSON API. Each change is made once however often it is sent, and the server's
// questions and a colleague's newer values are put to the user.
import { agreesTo, settle } from "./dialog.js";

export const PREFIX = "/api/v1";
export const csrfToken = document.querySelector("meta[name=csrf-token]")?.content ?? "";

export const randomId = () => crypto.getRandomValues(new Uint32Array(4)).reduce((id, part) => id + part.toString(16), "");

export function explain(status, body) {
  if (status === 0) return "The server did not answer. Try again.";
  if (status === 401) return "You are signed out. Sign in again in another tab, then reload.";
  try {
    const { detail } = JSON.parse(body);
    return Array.isArray(detail) ? [...new Set(detail.map(({ msg }) => msg))].join(" ") : detail;
  } catch {
    return `The server answered with status ${status}.`;
  }
}

// A request keeps its key until it has succeeded, so one whose answer was lost can be sent again.
const keys = new Map();

async function sendOnce(method, url, body, confirm) {
  const isFile = body instanceof File;
  const request = JSON.stringify([method, url, isFile ? body.lastModified : body]);
  if (!keys.has(request)) keys.set(request, randomId());
  const response = await fetch(url, {
    method,
    headers: {
      "Content-Type": isFile ? "text/csv" : "application/json",
      "Idempotency-Key": keys.get(request),
      "X-Confirm": confirm,
      "X-CSRF-Token": csrfToken,
    },
    body: isFile ? body : JSON.stringify(body),
  }).catch(() => Response.error());
  const text = await response.text().catch(() => null);
  if (text === null) return { status: 0 };
  if (response.ok) keys.delete(request);
  return { ok: response.ok, status: response.status, text };
}

// A file is sent as the body, with its name and `query` in the URL. The answer has `keptTheirs` if the
// user let a colleague's value stand.
export async function call(method, path, body, query = {}) {
  const url = PREFIX + path + (body instanceof File ? `?${new URLSearchParams({ ...query, name: body.name })}` : "");
  for (let confirm = "ask", keptTheirs = false; ; ) {
    const { ok, status, text } = await sendOnce(method, url, body, confirm);
    if (ok) return Object.assign(JSON.parse(text || "{}"), keptTheirs && { keptTheirs });
    const refusal = status === 409 ? JSON.parse(text) : {};
    if (!refusal.questions && !refusal.conflicts) throw new Error(explain(status, text));
    const choice = await (refusal.questions ? agreesTo(refusal.questions) : settle(refusal.conflicts));
    if (!choice) throw new Error("Nothing was changed.");
    keptTheirs ||= choice === "keep_theirs";
    if (refusal.questions) confirm = refusal.confirm;
    else body = { ...body, ...refusal[choice], was: refusal.was };
  }
}
