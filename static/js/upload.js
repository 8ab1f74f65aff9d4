// Around the htmx requests of an upload panel: refuses files that are too large before sending
// them, says what is going on, and tells the form when the panel's result has changed. It also takes
// drops and pastes, removes a result, and holds back a form whose files have not been read.
(() => {
  "use strict";
  // A form that is filled from a saved study brings this script again.
  if (document.documentElement.hasAttribute("data-uploads")) return;
  document.documentElement.toggleAttribute("data-uploads");

  const chosen = new WeakMap(); // the files last read, by panel
  const overtaken = new WeakSet(); // panels changed again while a reading was under way
  const pasted = new WeakMap(); // the text last read, by panel
  let waiting = false; // whether a form is held back for a reading
  const recordOf = (event) => event.target.closest?.(".record");
  const fileInput = (record) => record.querySelector("input[type=file]");
  const resultOf = (record) => record.querySelector(".record-panel > input[type=hidden]");
  const change = (control) => control.dispatchEvent(new Event("change", { bubbles: true }));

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

  function dropFiles(record) {
    fileInput(record).value = "";
    chosen.delete(record);
  }

  function dropText(record) {
    const box = record.querySelector("textarea");
    if (box) box.value = "";
    pasted.delete(record);
  }

  document.addEventListener("htmx:confirm", (event) => {
    const record = recordOf(event);
    if (!record) return;
    const [input, box, changed] = [fileInput(record), record.querySelector("textarea"), event.detail.triggeringEvent?.target];
    if (changed === box) {
      // Leaving the box after a paste must not read it afresh, which would undo the answers.
      if (!box.value.trim() || box.value === pasted.get(record)) return event.preventDefault();
      dropFiles(record);
    }
    if (changed !== input && input.files.length === 0 && box?.value.trim()) {
      overtaken.add(record);
      return;
    }
    const tooLarge = [...input.files].reduce((sum, file) => sum + file.size, 0) > Number(record.dataset.limit);
    if (input.files.length > 0 && !tooLarge) {
      if (changed === input) dropText(record);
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
    pasted.set(record, record.querySelector("textarea")?.value);
    record.setAttribute("aria-busy", "true");
    say(record, "Reading…");
  });

  // upload_memory.js has put back what the panel's result was read from.
  document.addEventListener("record:given", ({ target: record }) => {
    chosen.set(record, keep(fileInput(record).files));
    pasted.set(record, record.querySelector("textarea")?.value);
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
      change(resultOf(record));
    } else if (event.detail.xhr.status === 413) {
      say(record, record.dataset.tooLarge, true);
    } else {
      pasted.delete(record);
      say(record, fileInput(record).files.length ? "The files could not be sent. If one has changed on disk, choose it again." : "The text could not be sent. Try again.", true);
    }
  });

  // When the study's periods change, what is still on the page is read again, with the same answers.
  document.addEventListener("change", (event) => {
    const answer = event.target.matches(".record-step") && recordOf(event).querySelector(".record-panel .record-control");
    if (answer) change(answer);
  });

  document.addEventListener("paste", (event) => {
    if (event.target.matches?.(".record textarea")) setTimeout(() => change(event.target));
  });

  document.addEventListener("click", (event) => {
    const record = recordOf(event);
    if (event.target.closest?.(".record-read")) change(record.querySelector("textarea"));
    if (!event.target.closest?.(".record-remove")) return;
    const result = resultOf(record);
    dropFiles(record);
    dropText(record);
    overtaken.add(record);
    result.value = "";
    result.parentElement.replaceChildren(result);
    say(record, "Removed.");
    fileInput(record).focus();
    change(result);
  });

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      const record = recordOf(event);
      if (!record || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      record.classList.toggle("dropping", type === "dragover");
      if (type !== "drop") return;
      fileInput(record).files = keep(event.dataTransfer.files);
      change(fileInput(record));
    });
  }

  // Pressing a button leaves the text box, which starts its reading. That moves the button from under
  // the pointer, so the button holds on to it.
  document.addEventListener("pointerdown", (event) => {
    const button = event.target.closest?.("form .button");
    if (button?.closest("form").querySelector(".record[aria-busy=true], .record :is(textarea, input[type=text]):focus")) button.setPointerCapture(event.pointerId);
  });

  // A form that is sent while a file is being read, or asked about, would go without it and lose the file.
  document.addEventListener("submit", (event) => {
    const { target: form, submitter } = event;
    const records = [...form.querySelectorAll(".record")].filter((record) => !record.closest("[hidden]"));
    for (const record of records) {
      const box = record.querySelector("textarea");
      if (box?.value.trim() && box.value !== pasted.get(record) && !waiting) change(box);
    }
    const busy = form.querySelector(".record[aria-busy=true]");
    const unread = records.find((record) => resultOf(record).value === record.dataset.unread);
    waiting = Boolean(busy);
    if (!busy && !unread) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    if (busy) return setTimeout(() => form.requestSubmit(submitter), 100);
    unread.dispatchEvent(new Event("reveal", { bubbles: true }));
    for (let fold = unread.closest("details"); fold; fold = fold.parentElement.closest("details")) fold.open = true;
    say(unread, "This has not been read yet. Correct it or remove it, and then send the form again.", true);
    (unread.querySelector(".record-question :is(select, input)") ?? fileInput(unread)).focus();
  }, true);
})();
