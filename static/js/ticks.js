// Keeps the ticks on runs, in their order, across pages, searches and sweeps until they are used.
// The first is the baseline of a comparison.
(() => {
  "use strict";
  const KEY = "forebay-ticks";
  const form = document.getElementById("ticked");
  if (!form) return;
  const [list, note, compare] = [".ticked-runs", ".ticked-note", "[data-most]"].map((selector) => form.querySelector(selector));
  const boxes = () => [...document.querySelectorAll(".run-tick input")];
  const names = new Map();
  let ids = [];

  function stored() {
    try {
      return JSON.parse(sessionStorage.getItem(KEY)) ?? [];
    } catch {
      return []; // a browser may refuse storage, and ticks then last for one page
    }
  }

  function store(kept) {
    try {
      sessionStorage.setItem(KEY, JSON.stringify(kept));
    } catch {}
  }

  function chip(id, i) {
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    const name = names.get(id) ?? "…";
    const item = make("li");
    item.append(make("input", { type: "hidden", name: "run", value: id }), make("span", { textContent: name, title: name }));
    if (i === 0 && ids.length > 1) item.append(make("small", { textContent: "baseline" }));
    item.append(make("button", { type: "button", value: id, textContent: "×", ariaLabel: "Untick " + name }));
    return item;
  }

  function tickBoxes() {
    for (const box of boxes()) {
      names.set(box.value, box.dataset.name);
      box.checked = ids.includes(box.value);
      box.removeAttribute("form"); // the chips are sent in its place
    }
  }

  function change(next) {
    store((ids = [...new Set(next)]));
    tickBoxes();
    list.replaceChildren(...ids.map(chip));
    const most = Number(compare.dataset.most);
    form.classList.toggle("in-use", ids.length > 0);
    for (const button of form.querySelectorAll(".button")) button.disabled = ids.length === 0;
    compare.disabled = ids.length < 2 || ids.length > most;
    form.querySelector("[type=reset]").hidden = ids.length === 0;
    note.textContent = ids.length === 0 ? "Tick runs to compare or delete them." : ids.length === 1 ? "Tick another to compare, on any page or search." :
      ids.length > most ? `${ids.length} are ticked, and a comparison takes up to ${most}.` : "";
  }

  // Runs that are not on this page may have been renamed or deleted since they were ticked.
  async function lookUp() {
    const unknown = ids.filter((id) => !names.has(id));
    if (unknown.length === 0) return;
    const response = await fetch("/runs/names?" + new URLSearchParams(unknown.map((id) => ["run", id])));
    for (const [id, name] of Object.entries(await response.json())) names.set(id, name);
    change(ids.filter((id) => names.has(id)));
  }

  // The ticks come from the entry that Back returns to, from a comparison's link, or from the last page.
  const address = new URL(location.href);
  const linked = address.searchParams.getAll("run");
  change(history.state?.ticks ?? (linked.length > 0 ? linked : stored()));
  address.searchParams.delete("run");
  history.replaceState(null, "", address);
  lookUp().catch(() => {});

  document.addEventListener("change", ({ target }) => {
    if (target.matches(".run-tick input")) change(target.checked ? [...ids, target.value] : ids.filter((id) => id !== target.value));
  });
  const keepFocus = () => (list.querySelector("button") ?? boxes()[0])?.focus({ preventScroll: true });
  list.addEventListener("click", ({ target }) => target.matches("button") && (change(ids.filter((id) => id !== target.value)), keepFocus()));
  form.addEventListener("reset", () => (change([]), keepFocus()));
  form.addEventListener("submit", () => (history.replaceState({ ticks: ids }, ""), store([])));
  addEventListener("forebay:refreshed", tickBoxes);
})();
