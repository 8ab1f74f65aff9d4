// The study form's steps: keeps one in sight and in the address, marks those with a fault, and
// opens the way to any control that must be seen.
(() => {
  "use strict";
  const all = (selector) => [...document.querySelectorAll(selector)];
  const current = () => document.querySelector(".step.current");
  const narrow = matchMedia("screen and (max-width: 56rem)"); // as in form.css
  const named = (hash) => document.getElementById(hash.slice(1));
  let opening = current().id; // the step of an address that names none

  function show(step) {
    for (const other of all(".step")) other.classList.toggle("current", other === step);
    for (const link of all(".steps a")) link.ariaCurrent = link.hash === "#" + step.id ? "step" : null;
  }

  function goTo(step) {
    if (step !== current()) history.pushState(history.state, "", "#" + step.id);
    show(step);
  }

  function enter(step) {
    goTo(step);
    // On a phone the answer is folded away until the last step.
    if (narrow.matches) document.querySelector(".study-side > details").open = step === all(".step").at(-1);
    const bar = document.querySelector(".steps");
    if (bar.getBoundingClientRect().top < 0) bar.scrollIntoView();
    step.querySelector("h2").focus({ preventScroll: true });
  }

  function reveal(target) {
    const step = target.closest(".step");
    if (step) goTo(step);
    for (let fold = target.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.scrollIntoView({ block: "center" });
    (target.matches("details") ? target.firstElementChild : target).focus({ preventScroll: true });
  }

  function followAddress() {
    const target = named(location.hash);
    const step = target?.closest(".step");
    if (step || !location.hash) show(step ?? document.getElementById(opening));
    if (step && step !== target) reveal(target);
  }

  function markFaults() {
    const faults = (document.querySelector("#preview .problems")?.dataset.targets ?? "").split(" ").map((id) => document.getElementById(id));
    for (const link of all(".steps a")) link.querySelector(".step-fault").hidden = !faults.some((fault) => named(link.hash).contains(fault));
  }

  function fitTheSide() {
    document.querySelector(".study-side > details").open = !narrow.matches;
  }

  document.addEventListener("click", (event) => {
    const link = event.target.closest('#study a[data-step], #study .problems a[href^="#"]');
    const target = link && named(link.hash);
    if (!target || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    if (link.matches("[data-step]")) enter(target);
    else reveal(target);
  });

  // Enter leads on, and runs the study only from the last step. Where other controls follow a field, it stays.
  document.addEventListener("keydown", (event) => {
    const control = event.target;
    if (event.key !== "Enter" || event.isComposing || !control.matches("#study input:not([type=file])") || !control.form) return;
    const next = control.closest(".step")?.nextElementSibling;
    if (next === null) return;
    event.preventDefault();
    if (next && !control.matches("[data-reshapes]:not([type=radio])")) return enter(next);
    control.blur();
    control.focus();
  });

  document.addEventListener("reveal", (event) => reveal(event.target));
  document.addEventListener("study:answered", markFaults);
  document.addEventListener("study:drawn", () => {
    // A saved study with a fault opens at its step.
    if (document.getElementById("problems")) history.replaceState(history.state, "", "#" + current().id);
    opening = current().id;
    fitTheSide();
    followAddress();
  });
  addEventListener("popstate", followAddress);
  narrow.addEventListener("change", fitTheSide);
  fitTheSide();
  followAddress();
})();
