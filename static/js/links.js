// Fills the lists from which a stored record is chosen.

const known = new Map();

function show(select, records) {
  const chosen = select.selectedOptions[0];
  const groups = new Map();
  for (const { id, label, group } of records) {
    if (!groups.has(group)) groups.set(group, Object.assign(document.createElement("optgroup"), { label: group }));
    groups.get(group).append(new Option(label, id));
  }
  // What is chosen stays, even where the list no longer offers it.
  const kept = chosen.value && !records.some(({ id }) => String(id) === chosen.value) ? [chosen] : [];
  const none = records.length ? [] : [Object.assign(new Option(select.dataset.none, ""), { disabled: true })];
  select.replaceChildren(select.options[0], ...kept, ...groups.values(), ...none);
  select.value = chosen.value;
}

export async function fillRecordLists(form, afresh = false) {
  if (afresh) known.clear();
  for (const select of form.querySelectorAll("select[data-kinds]")) {
    const method = select.matches("[data-of-method]") ? form.elements.method.value : "";
    const url = `${form.dataset.linkable}?${new URLSearchParams({ kinds: select.dataset.kinds, method })}`;
    if (!known.has(url)) known.set(url, fetch(url).then((response) => response.text()));
    try {
      const text = await known.get(url);
      if (select.listed !== text) show(select, JSON.parse(text).records);
      select.listed = text;
    } catch {
      known.delete(url); // the next edit tries again, and says what is wrong
    }
  }
}
