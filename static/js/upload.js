// Around the htmx requests of an upload panel: refuses files that are too large before sending
// them, says what is going on, and tells the form when the panel's result has changed.
(() => {
  "use strict";

  const chosen = new WeakMap(); // the files last read, by panel
  const overtaken = new WeakSet(); // panels changed again while a reading was under way
  const recordOf = (event) => event.target.closest?.(".record");

  function say(record, text, failed) {
    const line = record.querySelector(".record-busy");
    line.textContent = text;
    line.className = "record-busy " + (failed ? "notice error" : "muted small");
  }

  function keep(files) {
    const copy = new DataTransfer();
    for (const file of files) copy.items.add(file);
    return copy.files;
  }

  document.addEventListener("htmx:confirm", (event) => {
    const record = recordOf(event);
    if (!record) return;
    const input = record.querySelector("input[type=file]");
    const tooLarge = [...input.files].reduce((sum, file) => sum + file.size, 0) > Number(record.dataset.limit);
    if (input.files.length > 0 && !tooLarge) {
      chosen.set(record, keep(input.files));
      overtaken.add(record);
      return;
    }
    // Cancelling the dialog empties the input in some browsers; the last reading still stands.
    event.preventDefault();
    input.files = keep(chosen.get(record) ?? []);
    say(record, tooLarge ? record.dataset.tooLarge : "", tooLarge);
  });

  document.addEventListener("htmx:beforeRequest", (event) => {
    const record = recordOf(event);
    if (!record) return;
    overtaken.delete(record);
    record.setAttribute("aria-busy", "true");
    say(record, "Reading…");
  });

  document.addEventListener("htmx:beforeSwap", (event) => {
    const record = recordOf(event);
    if (!record) return;
    const { xhr } = event.detail;
    // A file over one of the reader's limits is refused with a panel that says which.
    if (xhr.status === 413 && xhr.responseText.startsWith("<input")) {
      event.detail.shouldSwap = true;
      event.detail.isError = false;
    }
    // An outdated panel would undo the change that the next request is about to send.
    if (overtaken.has(record)) event.detail.shouldSwap = false;
  });

  document.addEventListener("htmx:afterRequest", (event) => {
    const record = recordOf(event);
    if (!record) return;
    record.removeAttribute("aria-busy");
    if (event.detail.successful) {
      say(record, "");
      record.querySelector("input[type=hidden]").dispatchEvent(new Event("change", { bubbles: true }));
    } else if (event.detail.xhr.status === 413) {
      say(record, record.dataset.tooLarge, true);
    } else {
      say(record, "The files could not be sent. If one has changed on disk, choose it again.", true);
    }
  });
})();
