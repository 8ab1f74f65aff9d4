// The study form: shows the parts that apply, has the server lay out tables and dates again when
// what they follow changes, takes pasted cells, and asks for the drawing and the quick answer after
// each edit. It tells steps.js and draft.js what has happened by events named "study:…".
(() => {
  "use strict";
  const form = () => document.getElementById("study");
  const byId = (id) => document.getElementById(id);
  const inForm = (event) => event.target instanceof Element && event.target.closest("#study");
  const state = (control) => (["checkbox", "radio"].includes(control.type) ? "checked" : "value");

  const tell = (what) => document.dispatchEvent(new Event("study:" + what));
  const reveal = (target) => target.dispatchEvent(new Event("reveal", { bubbles: true }));

  function showWhatApplies() {
    const values = new FormData(form());
    for (const part of form().querySelectorAll("[data-when]")) {
      part.hidden = !part.dataset.is.split("|").includes(values.get(part.dataset.when) ?? "");
    }
  }

  const requests = new Map(); // the latest to each address

  // post sends the form after a pause, and gives null if that fails or a later post overtakes it.
  // Dropping a request stops the server's work on it. htmx would log each one as an error.
  async function post(path, pause = 0, values = null) {
    requests.get(path)?.abort();
    const request = new AbortController();
    requests.set(path, request);
    try {
      if (pause) await new Promise((done) => setTimeout(done, pause));
      const response = await fetch(path, { method: "POST", body: values ?? new URLSearchParams(new FormData(form())), signal: request.signal });
      const html = await response.text();
      const answered = response.ok && !response.redirected;
      byId("connection-lost").hidden = answered;
      return answered ? html : null;
    } catch {
      if (!request.signal.aborted) byId("connection-lost").hidden = false;
      return null;
    }
  }

  async function refresh(id, path, pause) {
    byId(id).classList.add("stale");
    const html = await post(path, pause);
    if (html === null) return;
    byId(id).innerHTML = html;
    byId(id).classList.remove("stale");
    if (id === "preview") tell("answered");
  }

  async function sketch(pause) {
    const answer = await post("/new/sketch", pause);
    if (answer === null) return;
    const { drawing, holds, cleared } = JSON.parse(answer);
    byId("drawing").innerHTML = drawing;
    for (const [id, words] of Object.entries(holds)) byId(id)?.querySelector(".holds").replaceChildren(words);
    for (const control of (cleared ?? []).map((name) => form().elements[name])) control[state(control)] = "";
  }

  function announceEdit(tableChanged, pause = 200) {
    sketch(pause / 2);
    refresh("preview", "/new/preview", pause);
    if (tableChanged) refresh("period-charts", "/new/charts", pause);
  }

  function clearError(control) {
    const holder = control.closest("fieldset.dates") ?? control;
    holder.removeAttribute("aria-invalid");
    byId(holder.id + "-error")?.remove();
  }

  // Only parts whose shape has changed are replaced, so uploads and the caret stay where they are.
  async function layOut() {
    requests.get("/new/preview")?.abort();
    byId("preview").classList.add("stale");
    const sent = new Map([...form().elements].map((control) => [control, control[state(control)]]));
    const pasted = ["f-paste-inflow", "f-paste-price"].some((id) => byId(id).value.trim());
    const pastedRow = form().elements[byId("f-paste-row").value]?.closest(".cells");
    const html = await post("/new/layout");
    if (html === null) return;
    const fresh = new DOMParser().parseFromString(html, "text/html");
    // A tick or a value entered meanwhile is for the calendar still on the page, so it goes back with that.
    const editedSince = ([control, was]) => control[state(control)] !== was && control.closest("[data-shape]");
    if (fresh.getElementById("f-calendar").value !== byId("f-calendar").value && [...sent].some(editedSince)) return layOut();
    const [focused, step] = [document.activeElement, byId("record-forecast-step")];
    for (const part of form().querySelectorAll("[data-shape]")) {
      const next = fresh.getElementById(part.id);
      const forced = part === pastedRow || (pasted && ["paste", "periods-table"].includes(part.id));
      if (next && part.isConnected && (forced || next.dataset.shape !== part.dataset.shape)) part.replaceWith(next);
    }
    // Keep what was typed while the server was answering.
    for (const [control, was] of sent) {
      const now = control[state(control)];
      if (!control.isConnected && now !== was && byId(control.id)) byId(control.id)[state(control)] = now;
    }
    if (!step.isConnected) byId(step.id).dispatchEvent(new Event("change", { bubbles: true }));
    if (pastedRow && !pastedRow.isConnected) byId("f-paste-row").value = byId("f-paste-cells").value = "";
    if (!focused.isConnected) {
      const next = byId(focused.id);
      next?.focus({ preventScroll: true });
      if (next?.type === "text") next.setSelectionRange(focused.selectionStart, focused.selectionEnd);
    }
    if (pasted && byId("paste").querySelector(".error")) reveal(byId("paste").querySelector("[data-reshapes]") ?? byId("paste").querySelector("[aria-invalid]"));
    showWhatApplies();
    announceEdit(true, 0);
    tell("changed");
  }

  // redraw replaces all the fields with those that the server draws for these values.
  async function redraw(values) {
    const fields = form().querySelector(".study-fields");
    form().inert = true;
    const html = await post("/new/layout", 0, values);
    form().inert = false;
    if (html === null || !fields.isConnected) return false;
    const page = new DOMParser().parseFromString(html, "text/html");
    const fresh = page.querySelector(".study-fields");
    for (const title of form().querySelectorAll("[data-subject]")) title.textContent = page.querySelector("[data-subject]").textContent;
    fresh.querySelector("#problems")?.remove();
    fields.replaceWith(fresh);
    htmx.process(fresh);
    start();
    return true;
  }

  // New units or another site reach the whole form, so all is drawn again, with the same folds open.
  // focus goes to the control to go on from.
  async function rebuild(values, focus) {
    const folds = [...form().querySelectorAll(".study-fields details[id][open]")].map((fold) => fold.id);
    const unread = window.forebayUploads.unread();
    requests.get("/new/preview")?.abort();
    if (!(await redraw(values))) return false;
    for (const fold of form().querySelectorAll(".study-fields details[id]")) fold.open = folds.includes(fold.id);
    tell("drawn");
    focus();
    await window.forebayUploads.askAgain(unread);
    tell("changed");
    return true;
  }

  // A block of cells, or any with headings, fills the table. One row or column fills the cell, unless
  // it is a year with its values, or has a value for each row of the table and is pasted at the top.
  function paste(event) {
    const cell = event.target;
    const quantity = /\.(inflow|price)\.values$/.exec(cell.name ?? "")?.[1];
    const text = event.clipboardData.getData("text/plain");
    const lines = text.split(/[\r\n]+/).filter((line) => line.trim());
    const cells = lines.flatMap((line) => line.split("\t")).map((value) => value.trim()).filter(Boolean);
    if (!cell.matches("input[type=text]") || cells.length < 2) return;
    const row = cell.closest("tr");
    const periods = row?.parentElement.rows.length ?? cell.closest(".cell-row")?.children.length - 1;
    const isBlock = lines.length > 1 && lines.some((line) => /[\t;]/.test(line.trim()));
    const isText = lines.length > 1 && lines.some((line) => /\d,.*,|\d +[\d.,]+ +\d/.test(line)); // as in a CSV file
    const isYear = cells.length > periods && cells.length <= periods + 2 && /^(1[7-9]|2[01])\d\d$/.test(cells[0]);
    const needsReader = isBlock || isText || isYear || cells.some((value) => /^\D*\p{L}|^\d{4}[-/]\d/u.test(value));
    const fillsColumn = row?.sectionRowIndex === 0 && cells.length === periods;
    if (quantity && (needsReader || fillsColumn)) {
      event.preventDefault();
      byId("f-paste-" + quantity).value = text;
      layOut();
    } else if (fillsColumn && !isBlock) {
      event.preventDefault();
      const column = cell.closest("td").cellIndex;
      cells.forEach((value, i) => {
        const input = row.parentElement.rows[i].cells[column].querySelector("input");
        if (input) input.value = value;
      });
      layOut();
    } else if (cell.closest(".cell-row") && needsReader) {
      event.preventDefault();
      byId("f-paste-cells").value = text;
      byId("f-paste-row").value = cell.closest(".cell-row").querySelector("input").name;
      layOut();
    } else if (cell.closest(".cell-row")) {
      event.preventDefault();
      spread(cell, lines.length > 1 ? text.replace(/[\r\n]+$/, "").split(/\r\n|[\r\n]/) : lines[0].split("\t"));
    } else if (row || cell.closest(".list")) {
      event.preventDefault();
      cell.setRangeText(cells.join("; "), cell.selectionStart, cell.selectionEnd, "end");
      cell.dispatchEvent(new Event("input", { bubbles: true }));
    }
  }

  // Values pasted into a row of periods run on from that cell, or from the first period if they fill the year.
  function spread(cell, values) {
    const periods = [...cell.closest(".cell-row").querySelectorAll("input")].slice(1);
    const targets = periods.slice(values.length === periods.length ? 0 : Math.max(periods.indexOf(cell), 0));
    if (values.length > targets.length) return complain(cell, `${values.length} values were pasted, and there is room for ${targets.length}.`);
    values.forEach((value, i) => {
      targets[i].value = value.trim();
      clearError(targets[i]);
    });
    announceEdit(false);
  }

  function complain(control, message) {
    control.setCustomValidity(message);
    control.reportValidity();
    control.addEventListener("blur", () => control.setCustomValidity(""), { once: true });
  }

  // A new study's final value follows the source of inflows, until it is edited.
  function proposeFinalValue(control) {
    const [kind, untouched] = [byId("f-final-value-kind"), byId("f-final-value-untouched")];
    if (control.name.startsWith("final_value.")) untouched.value = "";
    if (control.name !== "source" || !untouched.value) return;
    // Going back to the page may restore a choice, and not the mark that it was made.
    const isProposed = [...form().elements.source].some((source) => kind.getAttribute("data-for-" + source.value) === kind.value);
    if (isProposed) kind.value = kind.getAttribute("data-for-" + control.value);
  }

  // A study from now lists the promises, to tick those that were missed.
  const namesAMiss = (control) => byId("f-now-on").checked && /(^|\.)(guarantees|demands)\[\d+\]\.(on|name|probability)$/.test(control.name);

  // The server leaves out later slots, and rows that do not apply, until they are asked for.
  const asksForMore = (control) => control.closest(".slot > .fields") || form().querySelector(`[data-shape="left out"][data-when="${control.name}"]`);
  const reshapes = (control) => control.closest("[data-reshapes]") || namesAMiss(control) || asksForMore(control);

  function followEdit(control) {
    proposeFinalValue(control);
    // The server unticks "made up" once all values have been replaced, unless it was set by hand.
    const prints = form().elements[control.name + ".prints"];
    if (prints) prints.value = "";
    if (control.name === "history.price" && control.value) form().elements["history.typed_price"].value = "";
  }

  function edited(event) {
    const control = event.target;
    if (!inForm(event) || control.form !== form() || !control.name) return;
    followEdit(control);
    tell("edited");
    if (control.name.startsWith("paste.") && !control.matches("[data-reshapes]")) return;
    if (event.type === "change" && control.name === "units") {
      rebuild(new URLSearchParams(new FormData(form())), () => byId(control.id).focus({ preventScroll: true }));
    } else if (event.type === "change" && reshapes(control)) {
      showWhatApplies();
      layOut();
    } else if (event.type === "input" || control.type === "hidden") {
      clearError(control);
      showWhatApplies();
      // Rows and dates follow only once such a field is left, and the answer with them.
      if (!control.closest("[data-reshapes]")) announceEdit(Boolean(control.closest("#periods")) || control.name === "decimal_mark");
      else if (/^(main_name|sites\[\d\]\.name)$/.test(control.name)) sketch(100);
    }
  }

  document.addEventListener("input", edited);
  document.addEventListener("change", edited);
  document.addEventListener("paste", (event) => {
    if (!inForm(event)) return;
    paste(event);
    if (event.defaultPrevented) tell("edited");
  });
  document.addEventListener("click", (event) => inForm(event) && event.target.closest("[data-redraws]") && layOut());

  document.addEventListener("htmx:afterRequest", ({ detail }) => {
    if (!detail.elt.matches(".instance-upload")) return;
    detail.elt.reset(); // so that the same file can be chosen again once it has been corrected
    if (detail.xhr.getResponseHeader("HX-Retarget")) ["drawn", "edited"].forEach(tell);
    if (detail.successful) return start();
    const notice = Object.assign(document.createElement("p"), { className: "notice error" });
    notice.textContent = detail.xhr.status === 413 ? "That file is too large to be a saved study." : "The file could not be sent.";
    byId("instance-outcome").replaceChildren(notice);
  });

  function start() {
    showWhatApplies();
    announceEdit(true, 0);
  }

  // Going back to the page restores the controls, but not what the script did about them.
  addEventListener("pageshow", start);
  window.studyForm = { redraw, rebuild };
})();
