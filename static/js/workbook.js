// A workbook goes to its preview as soon as it is chosen, dropped or pasted. There, another purpose rereads a sheet.

function watchZone(form) {
  const status = form.querySelector("[role=status]");
  const invitation = status.textContent;
  form.elements.file.addEventListener("change", () => form.elements.file.files.length && form.requestSubmit());
  form.elements.cells.addEventListener("paste", () => setTimeout(() => form.requestSubmit()));
  form.addEventListener("submit", () => {
    status.textContent = form.dataset.reading;
  });
  window.addEventListener("pageshow", () => {
    status.textContent = invitation;
    form.elements.file.value = ""; // or choosing the same file again would be no change
  });
  // The whole page takes the file, as a browser would otherwise leave the page to open it.
  document.addEventListener("dragover", (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    form.classList.add("over");
  });
  document.addEventListener("dragleave", () => form.classList.remove("over"));
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    form.classList.remove("over");
    const first = new DataTransfer();
    first.items.add(event.dataTransfer.files[0]);
    form.elements.file.files = first.files;
    form.requestSubmit();
  });
}

for (const form of document.querySelectorAll("form.drop")) watchZone(form);

for (const form of document.querySelectorAll("form.drop, form.workbook")) {
  form.addEventListener("submit", () => form.setAttribute("aria-busy", "true"));
  window.addEventListener("pageshow", () => form.removeAttribute("aria-busy"));
  form.addEventListener("change", (event) => {
    if ("rereads" in event.target.dataset) form.requestSubmit(form.elements.preview);
  });
}
