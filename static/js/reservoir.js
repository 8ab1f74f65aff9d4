// Keeps what is known of the year so far in step with the period chosen for an outlook,
// and what was typed through a change of units.
(() => {
  "use strict";
  const period = document.getElementById("period");
  const boxes = [...period.form.querySelectorAll("[name='now.failed']")];
  const recent = document.getElementById("recent-inflows");
  let known = period.selectedOptions[0]?.dataset.missed.split(" ") ?? [];

  period.addEventListener("change", () => {
    const { missed, unrecorded } = period.selectedOptions[0].dataset;
    const next = missed.split(" ");
    for (const box of boxes) {
      // A box of which the two periods say the same keeps its tick.
      if (known.includes(box.value) !== next.includes(box.value)) box.checked = next.includes(box.value);
      if (box.checked) document.getElementById("year-so-far").open = true;
    }
    known = next;
    recent.hidden = unrecorded === undefined && !recent.querySelector("input").value;
  });

  // The other units come with all that has been typed or uploaded, which a plain link would lose.
  document.querySelector(".unit-switch").addEventListener("click", (event) => {
    const link = event.target.closest("a");
    const forms = [period.form, document.getElementById("append")].filter(Boolean);
    const filled = (control) => control.matches("input:not([type=checkbox], [name=typed_in])") && control.value;
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || !forms.some((form) => [...form.elements].some(filled))) return;
    event.preventDefault();
    const units = new URL(link.href).searchParams.get("units");
    const post = Object.assign(document.createElement("form"), { method: "post", action: `${period.form.getAttribute("action")}?units=${units}`, hidden: true });
    for (const [name, value] of [["redraw", "on"], ...forms.flatMap((form) => [...new FormData(form)])]) {
      post.append(Object.assign(document.createElement("input"), { type: "hidden", name, value }));
    }
    document.body.append(post);
    post.submit();
  });
})();
