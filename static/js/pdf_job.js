// Asks for a download or an approval as a job, and shows its progress. Without this script, the request just waits.

import { cancelJob, followJob } from "./job.js";

const panel = document.getElementById("pdf-job");
const title = panel.querySelector("#job-title");
const trouble = panel.querySelector(".trouble");
const DOWNLOADING = title.textContent;
let asked = null; // the link or button whose job is followed

async function start(url, request) {
  try {
    const headers = { Prefer: "respond-async", Accept: "application/json" };
    const response = await fetch(url, { ...request, headers, redirect: "manual" });
    if (response.type !== "opaqueredirect") return await response.json();
    location.reload(); // signed out
    return null;
  } catch {
    return { errors: [{ message: panel.dataset.offline }] };
  }
}

// A source with `data-then` changes a record, and leads to that address. It may finish at any moment, so has no Cancel.
async function follow(source, url, request) {
  if (asked === source || asked?.dataset.then) return;
  cancelJob(panel);
  asked = source;
  trouble.hidden = true;
  title.textContent = source.dataset.job || DOWNLOADING;
  panel.elements.cancel.hidden = Boolean(source.dataset.then);
  let job = await start(url, request);
  if (job?.url && asked === source) job = await followJob(panel, job.url);
  if (asked !== source) return;
  asked = null;
  if (job?.state === "done") {
    location.assign(source.dataset.then ?? job.file_url);
  } else if (job?.errors?.length) {
    trouble.firstElementChild.textContent = job.errors[0].message;
    trouble.hidden = false;
  }
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[data-job]");
  if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
  event.preventDefault();
  follow(link, link.href, {});
});

document.addEventListener("submit", (event) => {
  const button = event.submitter;
  if (!button?.hasAttribute("data-job")) return;
  event.preventDefault();
  const url = button.hasAttribute("formaction") ? button.formAction : event.target.action;
  follow(button, url, { method: "POST", body: new FormData(event.target, button) });
});

panel.elements.cancel.addEventListener("click", () => cancelJob(panel));
panel.elements.close.addEventListener("click", () => {
  trouble.hidden = true;
});
