// What pages that keep themselves up to date have in common: asking the server again, saying so
// when that fails, and taking over what has changed.
(() => {
  "use strict";
  const RETRY = 1000; // ms
  const PATIENCE = 20_000; // ms; a frozen server refuses nothing
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));

  // The notice lies over the page, so that nothing in sight moves.
  const notice = Object.assign(document.createElement("div"), { id: "contact", className: "no-print", role: "alert" });

  function say(trouble) {
    if ((document.body.dataset.trouble ?? "") === trouble) return;
    notice.remove();
    if (!trouble) return delete document.body.dataset.trouble;
    document.body.dataset.trouble = trouble;
    const text = Object.assign(document.createElement("p"), { className: "notice warning" });
    const lead = document.createElement("strong");
    if (trouble === "signed-out") {
      lead.textContent = "You are signed out,";
      const href = "/sign-in?next=" + encodeURIComponent(location.pathname + location.search);
      text.append(lead, " so this page is no longer up to date. ", Object.assign(document.createElement("a"), { href, textContent: "Sign in" }), " to go on.");
    } else {
      lead.textContent = "Forebay does not answer, and may have stopped.";
      text.append(lead, " This page is no longer up to date. It goes on by itself when Forebay is back.");
    }
    notice.replaceChildren(text);
    document.querySelector("main").append(notice);
  }

  // ask returns the page at an address, however many tries that takes.
  async function ask(url) {
    for (let failures = 0; ; await pause(RETRY)) {
      try {
        const response = await fetch(url, { cache: "no-store", signal: AbortSignal.timeout(PATIENCE) });
        if (response.status >= 500) throw new Error("the server is away");
        if (new URL(response.url).pathname === "/sign-in") {
          say("signed-out");
          continue;
        }
        if (response.redirected || !response.ok) {
          location.reload(); // what it showed has gone, and the page itself says so
          return new Promise(() => {});
        }
        const page = new DOMParser().parseFromString(await response.text(), "text/html");
        say("");
        return page;
      } catch {
        if (++failures > 1) say("away"); // one failure may only mean that the reader is leaving
      }
    }
  }

  // patch changes only what differs, so that a selection, the focus and a table's scrolling last.
  function patch(shown, fresh) {
    const otherRow = shown.nodeName === "TR" && shown.id !== fresh.id;
    if (shown.nodeName !== fresh.nodeName || shown.nodeType !== Node.ELEMENT_NODE || otherRow) {
      if (!shown.isEqualNode(fresh)) shown.replaceWith(fresh);
      return;
    }
    const wasRoom = shown.classList.contains("coming") && !fresh.classList.contains("coming");
    for (const name of shown.getAttributeNames()) if (name !== "style" && !fresh.hasAttribute(name)) shown.removeAttribute(name);
    for (const { name, value } of fresh.attributes) if (shown.getAttribute(name) !== value) shown.setAttribute(name, value);
    const [old, next] = [[...shown.childNodes], [...fresh.childNodes]];
    if (wasRoom || old.length !== next.length) shown.replaceChildren(...next);
    else old.forEach((child, i) => patch(child, next[i]));
  }

  window.forebayRefresh = { ask, patch, pause };
})();
