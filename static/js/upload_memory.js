// Keeps the files or the text that an upload panel has read, with the answers given about them. A panel
// that comes back with only its result, as after a reload or "Edit and run again", finds them by that
// result, and reads them again when its choices are asked for.
window.forebayUploads ??= (() => {
  "use strict";
  const kept = window.forebayKept;
  const sources = new WeakMap(); // what each panel last read, and under which id it is kept
  const sent = new WeakMap(); // the reading under way, by panel
  const unread = new WeakMap(); // the reading of a panel that has no result yet
  const recalled = new WeakMap(); // the search for a panel's reading
  const records = () => [...document.querySelectorAll(".record")];
  const fileInput = (record) => record.querySelector("input[type=file]");
  const resultOf = (record) => record.querySelector(".record-panel > input[type=hidden]").value;
  const hasResult = (record) => !["", record.dataset.unread].includes(resultOf(record));
  const keyOf = (record) => record.id + " " + resultOf(record);

  function sourceOf(record) {
    const [files, text] = [[...fileInput(record).files], record.querySelector("textarea")?.value ?? ""];
    const last = sources.get(record);
    if (last?.text === text && last.files.length === files.length && files.every((file, i) => file === last.files[i])) return last;
    const source = { id: kept.newID(), files, text };
    sources.set(record, source);
    kept.put("sources", source).catch(() => {}); // the panel then asks for them again
    return source;
  }

  document.addEventListener("htmx:configRequest", ({ target, detail }) => {
    const record = target.closest(".record");
    if (!record) return;
    const answers = [...detail.formData].filter(([name, value]) => value && !record.querySelector(`.record-source[name="${name}"]`));
    sent.set(record, { source: sourceOf(record).id, answers });
  });

  // This comes before upload.js tells the form of the result.
  document.addEventListener("htmx:afterRequest", ({ target, detail }) => {
    const record = target.closest(".record");
    if (!record || !detail.successful) return;
    unread.set(record, sent.get(record));
    if (hasResult(record)) kept.put("readings", { ...sent.get(record), id: keyOf(record) }).catch(() => {});
  }, true);

  // giveBack puts a reading's files or text into their control, unless others have been given meanwhile.
  async function giveBack(record, reading) {
    const source = reading && (await kept.get("sources", reading.source));
    if (!source || sources.has(record)) return null;
    const transfer = new DataTransfer();
    for (const file of source.files) transfer.items.add(file);
    fileInput(record).files = transfer.files;
    if (source.text) record.querySelector("textarea").value = source.text;
    sources.set(record, { ...source, files: [...fileInput(record).files] });
    record.dispatchEvent(new Event("record:given", { bubbles: true }));
    record.querySelector(".record-reread > p")?.replaceChildren("Reading it again…");
    kept.amend("sources", source.id, { at: Date.now() }).catch(() => {});
    return reading;
  }

  function recall(record) {
    if (!recalled.has(record) && hasResult(record)) {
      recalled.set(record, kept.get("readings", keyOf(record)).then((reading) => giveBack(record, reading)).catch(() => null));
    }
    return recalled.get(record);
  }

  function readAgain(record, { answers }) {
    const panel = record.querySelector(".record-panel");
    // These stand in for the choices until the panel brings them. A nameless one starts the request.
    for (const [name, value] of [...answers, ["", ""]]) {
      const input = Object.assign(document.createElement("input"), { type: "hidden", className: "record-control", name, value });
      input.setAttribute("form", fileInput(record).getAttribute("form"));
      panel.append(input);
    }
    panel.lastChild.dispatchEvent(new Event("change", { bubbles: true }));
  }

  async function offerChoices(record, unfold) {
    const fold = record.querySelector(".record-reread");
    const reading = fold && (await recall(record));
    if (!reading || !fold.isConnected || record.querySelector(".record-panel .record-control")) return;
    if (unfold) record.addEventListener("htmx:afterSwap", () => {
      const choices = record.querySelector(".record-panel > .fold");
      choices?.setAttribute("open", "");
      if (document.activeElement === document.body) choices?.firstElementChild.focus({ preventScroll: true });
    }, { once: true });
    readAgain(record, reading);
  }

  document.addEventListener("toggle", ({ target }) => target.matches(".record-reread[open]") && offerChoices(target.closest(".record"), true), true);
  document.addEventListener("change", ({ target }) => target.matches(".record-step") && offerChoices(target.closest(".record")));
  for (const type of ["DOMContentLoaded", "study:drawn"]) document.addEventListener(type, () => records().forEach(recall));

  return {
    // unread gives the readings that ended in a question or an error, by the id of their panel.
    unread: () => Object.fromEntries(records()
      .filter((record) => !hasResult(record) && unread.has(record) && record.querySelector(".record-panel .notice"))
      .map((record) => [record.id, unread.get(record)])),

    async askAgain(readings) {
      for (const [id, reading] of Object.entries(readings)) {
        const record = document.getElementById(id);
        if (record && (await giveBack(record, reading))) readAgain(record, reading);
      }
    },
  };
})();
