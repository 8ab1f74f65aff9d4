// Adds a site to the study form, or removes one. A removal can be undone until the next edit.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const sites = () => [...document.querySelectorAll("#sites > .site")];
  const enter = (site) => site.querySelector("input:checked").dispatchEvent(new Event("reveal", { bubbles: true }));

  function change(values, focus) {
    document.dispatchEvent(new Event("study:edited"));
    return window.studyForm.rebuild(values, focus);
  }

  function offerUndo(site, before) {
    const name = site.querySelector('input[name$="].name"]');
    const notice = Object.assign(document.createElement("p"), { id: "site-removed", className: "notice", role: "status" });
    const undo = Object.assign(document.createElement("button"), { type: "button", className: "button small", textContent: "Bring it back" });
    const words = Object.assign(document.createElement("span"), { id: "site-removed-words", textContent: `${name.value.trim() || name.placeholder} has been removed.` });
    undo.setAttribute("aria-describedby", words.id);
    undo.addEventListener("click", () => change(before, () => enter(byId(site.id))));
    notice.append(words, undo);
    byId("add-site").prepend(notice);
    undo.focus();
    // It keeps its room, so that nothing moves under the pointer.
    document.addEventListener("study:edited", () => (notice.style.visibility = "hidden"), { once: true });
  }

  document.addEventListener("click", ({ target }) => {
    const button = target.closest("#study [data-change]");
    if (!button) return;
    const [site, before] = [button.closest(".site"), new URLSearchParams(new FormData(button.form))];
    const values = new URLSearchParams([...before, ["sites.change", button.dataset.change]]);
    change(values, () => (site ? offerUndo(site, before) : enter(sites().at(-1))));
  });
})();
