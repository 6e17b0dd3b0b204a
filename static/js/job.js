// Follows a long calculation on the server, with a progress bar and a way to cancel it.

import { csrfToken } from "./requests.js";

const POLL = 300; // ms
let current = null;

export function cancelJob(form) {
  if (!current) return;
  const request = { method: "POST", headers: { "X-CSRFToken": csrfToken(form) }, keepalive: true };
  fetch(`${current}cancel/`, request).catch(() => {}); // if this is lost, the job merely runs to its end
  current = null;
  form.querySelector("#job").hidden = true;
}

// Resolves to the job as it ended, or to null if it was cancelled here.
export async function followJob(form, url) {
  const panel = form.querySelector("#job");
  const bar = panel.querySelector("progress");
  current = url;
  bar.removeAttribute("value");
  panel.hidden = false;
  try {
    while (current === url) {
      const response = await fetch(url);
      const job = await response.json();
      if (current !== url) break;
      if (job.state !== "running" && job.state !== "queued") return job;
      if (job.progress) bar.value = job.progress;
      await new Promise((resolve) => setTimeout(resolve, POLL));
    }
    return null;
  } catch {
    return { errors: [{ message: form.dataset.offline }] };
  } finally {
    if (current === url) {
      current = null;
      panel.hidden = true;
    }
  }
}
