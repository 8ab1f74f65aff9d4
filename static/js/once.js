// A form that is on its way is not sent again, so that a double click does its work once.
(() => {
  "use strict";
  const PATIENCE = 10_000; // ms; a later click is meant, as after the browser's Stop
  let sent = null;

  // On the window, this comes after the scripts that may hold a form back.
  addEventListener("submit", (event) => {
    if (event.defaultPrevented || event.target.method !== "post") return;
    if (sent?.form === event.target && event.timeStamp - sent.at < PATIENCE) return event.preventDefault();
    sent = { form: event.target, at: event.timeStamp };
  });
  addEventListener("pageshow", () => (sent = null));
})();
