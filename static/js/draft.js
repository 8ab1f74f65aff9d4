// Keeps the study form as a draft in this browser, and restores it.
//
// A draft belongs to the address that its form started from. Each visit writes a draft of its own and
// closes the one that it went on from, so two tabs never write to the same. A tab remembers its last.
document.addEventListener("DOMContentLoaded", () => {
  "use strict";
  const kept = window.forebayKept;
  const byId = (id) => document.getElementById(id);
  const form = () => byId("study");
  const query = new URLSearchParams(location.search);
  const start = ["from", "example"].find((name) => query.get(name));
  const address = location.pathname + (start ? "?" + new URLSearchParams({ [start]: query.get(start) }) : "");
  const [id, tabKey] = [kept.newID(), "draft " + address];
  let [before, edited, ready] = [null, false, false]; // before is the draft that this one goes on from

  // The entry in the browser's history says whether it resumes a draft that was sent, or starts afresh.
  const mark = (draft) => history.replaceState({ draft }, "", address + location.hash);

  function notify(name, draft) {
    for (const notice of document.querySelectorAll(".draft-notices > p")) notice.hidden = notice.id !== name;
    if (draft) byId(name).querySelector("time").textContent = new Date(draft.at).toLocaleString("en-GB", { day: "numeric", month: "long", hour: "2-digit", minute: "2-digit" });
  }

  // A draft stays sent until its next edit, whatever saves it meanwhile.
  let state = "open";

  async function save() {
    if (!edited || !ready) return;
    byId("draft-offered").style.visibility = "hidden"; // and not hidden, which would move the form
    try {
      sessionStorage.setItem(tabKey, id);
      await kept.put("drafts", {
        id, address, state, action: form().getAttribute("action"), values: new URLSearchParams(new FormData(form())).toString(),
        folds: [...form().querySelectorAll(".study-fields details[id][open]")].map((fold) => fold.id),
        step: form().querySelector(".step.current").id, unread: window.forebayUploads.unread(),
      });
      const outdated = before;
      before = null;
      if (outdated) await kept.amend("drafts", outdated, { state: "closed" });
    } catch {
      notify("draft-not-kept");
    }
  }

  async function restore(draft) {
    const shown = form();
    if (!(await window.studyForm.redraw(new URLSearchParams(draft.values)))) return shown.isConnected && notify("draft-not-restored");
    // A reservoir's form names the revision that it was drawn for, so a later change is not undone unawares.
    form().setAttribute("action", draft.action);
    for (const fold of draft.folds) byId(fold)?.setAttribute("open", "");
    if (!location.hash) history.replaceState(null, "", "#" + draft.step);
    document.dispatchEvent(new Event("study:drawn"));
    before = draft.id;
    sessionStorage.setItem(tabKey, draft.id);
    mark("resumed");
    notify("draft-restored", draft);
    await window.forebayUploads.askAgain(draft.unread);
  }

  async function resume() {
    const [shown, wish] = [form(), history.state?.draft];
    const drafts = (await kept.newestFirst("drafts")).filter((draft) => draft.address === address);
    const own = drafts.find((draft) => draft.id === sessionStorage.getItem(tabKey));
    if (byId("problems") || !shown.isConnected) {
      // The form was refused, or filled from a file, and is newer than any draft.
      [before, edited] = [own?.id, true];
      return mark("resumed"); // a reload then asks for the page, and does not send it again
    }
    const goesOn = own && (own.state !== "sent" || wish === "resumed");
    const draft = goesOn ? own : wish !== "afresh" && drafts.find((other) => other.state === "open");
    if (draft) return restore(draft);
    if (drafts.length === 0) return;
    sessionStorage.removeItem(tabKey);
    notify("draft-offered", drafts[0]);
    byId("draft-recall").onclick = () => restore(drafts[0]).then(() => byId("draft-drop").focus());
  }

  byId("draft-drop").addEventListener("click", async () => {
    ready = false;
    await Promise.allSettled([id, before].filter(Boolean).map((one) => kept.amend("drafts", one, { state: "closed" })));
    sessionStorage.removeItem(tabKey);
    history.replaceState({ draft: "afresh" }, "", address);
    location.reload();
  });

  document.addEventListener("study:edited", () => {
    [edited, state] = [true, "open"];
    save();
  });
  document.addEventListener("study:changed", () => save());
  document.addEventListener("click", (event) => event.target.closest("#study [data-step]") && save());

  // On the window, this comes after the scripts that may hold the form back.
  addEventListener("submit", (event) => {
    if (event.target !== form() || event.defaultPrevented) return;
    // A refused form comes back at this address, and so finds its draft.
    if (location.pathname === "/new") form().setAttribute("action", address);
    edited ||= Boolean(before);
    mark("resumed");
    state = "sent";
    save();
  });

  form().autocomplete = "off"; // the browser's own memory would mix with the draft
  resume().catch(() => notify("draft-not-kept")).finally(() => {
    ready = true;
    save();
  });
});
