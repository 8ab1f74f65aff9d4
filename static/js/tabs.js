// Leads an address such as /runs/ID#map to the tab that holds that section.
(() => {
  "use strict";
  function follow() {
    const id = location.hash.slice(1);
    if (!id || document.getElementById(id)) return;
    const tab = [...document.querySelectorAll(".tabs a[data-sections]:not([aria-current])")].find((a) => a.dataset.sections.split(" ").includes(id));
    if (tab) location.replace(tab.pathname + location.search + location.hash);
  }
  addEventListener("hashchange", follow);
  follow();
})();
