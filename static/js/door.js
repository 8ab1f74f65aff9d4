// A browser may keep a page in memory for Back, whatever its headers say. One that needs a session
// or a share link stays blank until the server has said that this still holds.
(() => {
  "use strict";
  const { style } = document.documentElement;
  addEventListener("pagehide", (event) => event.persisted && (style.visibility = "hidden"));
  addEventListener("pageshow", async (event) => {
    if (!event.persisted) return;
    // The door sends onward those whom it admits.
    const door = document.querySelector("meta[name=door]").content;
    const answer = await fetch(door, { method: "HEAD", redirect: "manual", cache: "no-store" }).catch(() => null);
    if (answer?.type === "opaqueredirect") style.visibility = "";
    else location.reload();
  });
})();
