// Keeps a list up to date while any of its runs has yet to end. It asks for the page again, and
// takes over the parts marked data-live. One that has a value there is replaced when that changes.
(() => {
  "use strict";
  const { ask, patch, pause } = window.forebayRefresh;
  const INTERVAL = 1000; // ms
  const waiting = () => document.querySelector("[data-live] [data-pending]");

  async function refresh() {
    const page = await ask(location.href);
    const parts = [...document.querySelectorAll("[data-live]")];
    if (parts.some((shown) => !page.getElementById(shown.id))) return location.reload();
    for (const shown of parts) {
      const fresh = page.getElementById(shown.id);
      if (!shown.dataset.live) patch(shown, fresh);
      else if (shown.dataset.live !== fresh.dataset.live) shown.replaceWith(fresh);
    }
    dispatchEvent(new Event("forebay:refreshed"));
  }

  async function follow() {
    // A long list, or a busy server, is asked less often.
    for (let took = 0; waiting(); ) {
      await pause(Math.min(Math.max(INTERVAL, 10 * took), 5 * INTERVAL));
      if (document.hidden) continue;
      const began = performance.now();
      await refresh();
      took = performance.now() - began;
    }
  }

  // A list that the browser kept for Back knows nothing of the runs that came or went since.
  // One that stands beside a form is left, with what was typed.
  addEventListener("pageshow", (event) => event.persisted && !document.querySelector("main form[method=post] input:not([type=hidden])") && location.reload());
  follow();
})();
