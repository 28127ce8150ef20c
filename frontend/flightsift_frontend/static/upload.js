// Send dropped or chosen files one request each, so that one failure costs one file.

import { PREFIX, csrfToken, explain, randomId } from "./api.js";
import { refresh } from "./live.js";

const AT_ONCE = 3;
const CLUTTER = /(^|\/)(\.DS_Store$|Thumbs\.db$|desktop\.ini$|\._|__MACOSX\/)/i;
const byId = (id) => document.getElementById(id);
const batch = randomId();
const waiting = [];
const totals = { files: 0, bytes: 0, filesDone: 0, bytesDone: 0 };
let senders = 0;

function showProgress() {
  const box = byId("sending");
  box.hidden = senders === 0;
  box.toggleAttribute("data-busy", senders > 0);
  box.querySelector("span").textContent = `Sent ${totals.filesDone} of ${totals.files} files. Keep this page open.`;
  box.querySelector("progress").value = totals.bytesDone / (totals.bytes || 1);
}

function showUnsent(path, cause) {
  const item = document.createElement("li");
  item.textContent = `${path}: ${cause}`;
  byId("unsent").querySelector("ul").append(item);
  byId("unsent").hidden = false;
}

function send({ file, path, query }) {
  return new Promise((resolve) => {
    const request = new XMLHttpRequest();
    const body = new FormData();
    let counted = 0;
    body.append("files", file, path);
    request.upload.onprogress = ({ loaded }) => {
      totals.bytesDone += Math.min(loaded, file.size) - counted;
      counted = Math.min(loaded, file.size);
      showProgress();
    };
    request.onloadend = () => {
      if (request.status !== 202) showUnsent(path, explain(request.status, request.responseText));
      totals.filesDone += 1;
      resolve();
    };
    request.open("POST", `${PREFIX}/uploads?${query}`);
    request.setRequestHeader("X-CSRF-Token", csrfToken);
    request.send(body);
  });
}

async function sender() {
  senders += 1;
  while (waiting.length) {
    showProgress();
    await send(waiting.shift());
  }
  if (senders === 1) await refresh().catch(() => {});
  senders -= 1;
  showProgress();
}

function add(found) {
  const query = new URLSearchParams({ batch, aircraft_type: byId("aircraft_type").value, tail: byId("tail").value });
  for (const { file, path } of found.filter(({ path }) => !CLUTTER.test(path))) {
    waiting.push({ file, path, query });
    totals.files += 1;
    totals.bytes += file.size;
  }
  history.replaceState(null, "", `/upload?batch=${batch}`);
  while (senders < AT_ONCE && waiting.length) sender();
}

async function filesIn(entry) {
  const path = entry.fullPath.slice(1);
  try {
    if (entry.isFile) return [{ file: await new Promise((...settle) => entry.file(...settle)), path }];
    const reader = entry.createReader();
    const found = [];
    // A folder is listed a hundred entries at a time.
    for (let some; (some = await new Promise((...settle) => reader.readEntries(...settle))).length; ) {
      found.push(...(await Promise.all(some.map(filesIn))).flat());
    }
    return found;
  } catch (error) {
    showUnsent(path, error.message);
    return [];
  }
}

for (const input of [byId("files"), byId("folder")]) {
  input.addEventListener("change", () => {
    add([...input.files].map((file) => ({ file, path: file.webkitRelativePath || file.name })));
    input.value = "";
  });
}

// The whole page takes a drop: a near miss would otherwise open the file in the browser.
document.addEventListener("dragover", (event) => {
  event.preventDefault();
  byId("drop").classList.add("over");
});
document.addEventListener("dragleave", () => byId("drop").classList.remove("over"));
document.addEventListener("drop", async (event) => {
  event.preventDefault();
  byId("drop").classList.remove("over");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => {
    const [entry, file] = [item.webkitGetAsEntry(), item.getAsFile()];
    return entry ? filesIn(entry) : [{ file, path: file.name }];
  });
  add((await Promise.all(found)).flat());
});

addEventListener("beforeunload", (event) => totals.filesDone < totals.files && event.preventDefault());
byId("drop").dataset.ready = "";
