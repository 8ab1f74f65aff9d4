// Fills a run's page as its answer comes. It asks for the page again, which the server holds back
// until there is news, and takes over the slots that come with it. Nothing in sight may move.
(() => {
  "use strict";
  const { ask, patch } = window.forebayRefresh;
  const main = document.querySelector("main");
  const mark = () => document.getElementById("gaps");

  // steadily makes a change while the first part that starts in sight stays where it is. Rooms in
  // sight from there on keep their height, should less come than they allowed for.
  function steadily(change) {
    const top = (element) => element.getBoundingClientRect().top;
    const parts = [...main.querySelectorAll(":scope > :is([data-slot], .section, .page-head):not(nav)")].filter((part) => part.offsetHeight > 0);
    const anchor = parts.find((part) => top(part) >= 0 && top(part) < innerHeight) ?? parts.findLast((part) => top(part) < 0);
    const before = anchor ? top(anchor) : 0;
    for (const room of main.querySelectorAll(".coming")) {
      const box = room.getBoundingClientRect();
      const inSight = box.top >= before && box.top < innerHeight;
      room.style[room.nodeName === "TR" ? "height" : "minHeight"] = inSight ? `${box.height}px` : "";
    }
    change();
    if (anchor?.isConnected && top(anchor) !== before) scrollBy({ top: top(anchor) - before, behavior: "instant" });
  }

  function stop() {
    main.classList.add("stopped");
    for (const note of main.querySelectorAll("p .coming-note, p.coming-note")) note.textContent = "Not worked out, as the run stopped.";
    main.querySelector("#solving").textContent = "Stopped before the end";
  }

  // A page that had no answer yet lacks the styles of the one that takes its place.
  function borrowStyles(page) {
    const shown = new Set([...document.querySelectorAll("link[rel=stylesheet]")].map((link) => link.getAttribute("href")));
    const lacking = [...page.querySelectorAll("link[rel=stylesheet]")].filter((link) => !shown.has(link.getAttribute("href")));
    return Promise.all(lacking.map((link) => new Promise((done) => document.head.append(Object.assign(link, { onload: done, onerror: done })))));
  }

  function take(page) {
    const [whole, next, solver] = [page.querySelector("main"), page.getElementById("gaps"), mark().dataset.solver];
    if (whole && "noAnswer" in mark().dataset) {
      main.replaceChildren(...whole.childNodes);
    } else if (whole && ![undefined, solver].includes(page.querySelector("[data-solver]")?.dataset.solver)) {
      mark().remove();
      location.reload();
    } else {
      steadily(() => {
        for (const slot of page.querySelectorAll("[data-slot]")) {
          const shown = document.getElementById(slot.id);
          if (shown) patch(shown, slot);
        }
        if (page.querySelector("#stopped")?.hasAttribute("data-final")) stop();
      });
      if (next) mark().replaceWith(next);
      else if (whole) mark().remove();
    }
    window.htmx?.process(main);
  }

  async function fill() {
    while (mark()) {
      const url = new URL(location.href);
      url.searchParams.set("gaps", mark().dataset.gaps);
      const page = await ask(url);
      await borrowStyles(page);
      take(page);
    }
  }

  // Heights that were held for one width do not suit another.
  let width = innerWidth;
  const letGo = () => main.querySelectorAll("[data-slot], [data-slot] :is(p, tr)").forEach((held) => (held.style.height = held.style.minHeight = ""));
  addEventListener("resize", () => width !== innerWidth && ((width = innerWidth), letGo()));
  addEventListener("beforeprint", letGo);
  fill();
})();
