// In Release now, another period brings its usual inflow and price, unless the user has typed their own.
document.addEventListener("DOMContentLoaded", () => {
  "use strict";
  const data = document.querySelector("#usual-by-stage");
  if (!data) return;
  const usual = JSON.parse(data.textContent);
  const form = data.closest("form");
  const { stage, usual_for: filledFor } = form.elements;
  const typed = new WeakSet();

  function follow() {
    for (const [name, [figure]] of Object.entries(usual[stage.value])) {
      const field = form.elements[name];
      if (!field.value.trim()) typed.delete(field);
      if (!typed.has(field) && ["", usual[filledFor.value][name][0]].includes(field.value.trim())) field.value = figure;
      document.getElementById(name + "-usual")?.replaceChildren(figure);
    }
    filledFor.value = stage.value;
  }

  form.addEventListener("input", ({ target }) => typed.add(target));
  stage.addEventListener("change", follow);
  // Back restores the period chosen, but not the figures that it had brought.
  addEventListener("pageshow", () => stage.value !== filledFor.value && follow());
});
