// Makes the comparison of two policies answer: another pair for a choice, and each policy's odds for
// a gain target that is typed or dragged. It only reads the curves that the page carries.
(() => {
  "use strict";
  const { reading, along, redraw } = window.forebayCharts;
  const byId = (id) => document.getElementById(id);
  const SNAP = 5; // pixels within which a drag takes the study's own target
  const SIZES = { k: 1e3, thousand: 1e3, m: 1e6, mn: 1e6, mio: 1e6, million: 1e6, millions: 1e6, b: 1e9, bn: 1e9, billion: 1e9, billions: 1e9 };

  // readings lists what digits may mean. Only those like 250,000 and 1.250 have two.
  function readings(digits) {
    const [, whole, mark, fraction] = /^(.*?)(?:([.,])(\d*))?$/.exec(digits);
    const grouped = (text) => /^(\d*|[1-9]\d{0,2}([ ',.])\d{3}(\2\d{3})*)$/.test(text);
    const all = grouped(digits) ? [digits.replace(/\D/g, "")] : [];
    if (mark && grouped(whole) && !whole.includes(mark)) all.push(`${whole.replace(/\D/g, "")}.${fraction}`);
    return all;
  }

  // amount reads 250 000, 84.2 million or €84M, and gives NaN for what is none. Of two readings it takes
  // that nearer in size to like.
  function amount(text, unit, like) {
    const signs = [unit, { "€": "eur", $: "usd", "£": "gbp" }[unit]].filter(Boolean);
    const bare = signs.reduce((rest, sign) => rest.replace(sign.toLowerCase(), " "), text.toLowerCase());
    const tidy = bare.replace(/[−–]/g, "-").replace(/’/g, "'").replace(/\s+/g, " ").trim();
    const [, minus, digits, exponent = "", word] = /^(?:(-)|\+)? ?([\d.,' ]*\d[.,]?)(e[+-]?\d+)? ?([a-z]*)$/.exec(tidy) ?? [];
    if (!digits || (word && !Object.hasOwn(SIZES, word))) return NaN;
    const distance = (size) => Math.abs(Math.log(size / (Math.abs(like) || 1)));
    const sizes = readings(digits).map((plain) => Number((Number(plain + exponent) * (SIZES[word] ?? 1)).toPrecision(15)));
    const [size = NaN] = sizes.sort((a, b) => distance(a) - distance(b));
    return size < 1e18 ? (minus ? -size : size) + 0 : NaN;
  }

  // money drops no digit of a target, so that it reads back the same.
  function money(gain, unit) {
    const size = Math.abs(gain);
    const round = size >= 1e6 && size % 1e4 === 0;
    const digits = (round ? size / 1e6 : size).toLocaleString("en-US", { maximumSignificantDigits: 15 });
    return reading({ unit }, gain < 0 ? -1 : 1).replace("1", round ? digits + "\u00a0million" : digits);
  }

  // percent is the server's format.Probability.
  function percent(share, rough) {
    if (rough) return `~${Math.round(100 * share)}%`;
    const gap = Math.min(share, 1 - share);
    if (gap > 1e-9 && gap < 5e-5) return share < 0.5 ? "<0.01%" : ">99.99%";
    return (100 * share).toFixed(gap > 1e-9 && gap < 5e-4 ? 2 : 1) + "%";
  }

  function address(changes) {
    const url = new URL(location.href);
    for (const [name, value] of Object.entries(changes)) {
      if (value === null) url.searchParams.delete(name);
      else url.searchParams.set(name, value);
    }
    return url;
  }

  // keep makes url the page's address, and carries its pair and target over a change of units.
  function keep(url) {
    history.replaceState(null, "", url);
    for (const link of document.querySelectorAll(".unit-switch a")) {
      link.href = address({ units: new URL(link.href).searchParams.get("units") });
    }
  }

  function wireTarget(section) {
    const own = JSON.parse(byId("pair-curves").textContent);
    const [field, slider, error, reset, run] = ["gain", "slider", "gain-error", "reset", "run"].map((name) => byId("pair-" + name));
    const [from, to, step] = [slider.min, slider.max, slider.step].map(Number);
    const curves = own.curves.map((curve) => [curve.reached, curve.joint].map((shares) => curve.gains.map((gain, i) => [gain, shares[i]])));
    // The first column has the odds of the gain, and the third, if there is a promise, those of both.
    const cells = [...byId("pair-odds").tBodies[0].rows].map((row) => [row.cells[1], row.cells[3]].filter(Boolean));
    const ownCells = cells.map((row) => row.map((cell) => [...cell.childNodes]));
    const figures = [...section.querySelectorAll("figure.chart")];
    const written = (gain) => (gain === own.gain ? own.text : money(gain, own.unit));
    let [target, frame] = [own.gain, 0];

    function moveLine(drawing) {
      const place = (target - from) / (to - from);
      for (const rule of drawing.option.series.filter((series) => series.rule)) {
        rule.data[0][0] = target;
        rule.movable = place < 0.15 ? "left" : place > 0.85 ? "right" : "center";
        rule.caption &&= "Target " + written(target);
      }
      if (drawing.lanes) {
        // On a phone, and in an image, the table is out of sight.
        drawing.laneNotes = cells.map((row) => row.map((cell, k) => `${k ? "both" : "target"} ${cell.querySelector(".value").textContent}`).join(", "));
        return;
      }
      const hasJoint = cells[0].length > 1 && !own.rough;
      drawing.option.series.filter((series) => series.type === "scatter").forEach((dots, i) => {
        dots.data = curves[i].slice(0, hasJoint ? 2 : 1).map((curve) => [target, along(curve, target)]);
      });
    }

    function show(gain) {
      target = gain;
      const moved = gain !== own.gain;
      cells.forEach((row, i) => row.forEach((cell, k) => {
        const value = Object.assign(document.createElement("span"), { className: "value", textContent: percent(along(curves[i][k], gain), own.rough) });
        cell.replaceChildren(...(moved ? [value] : ownCells[i][k]));
      }));
      byId("pair-read").textContent = slider.ariaValueText = written(gain);
      slider.value = gain;
      field.closest(".pair-target").classList.toggle("moved", moved);
      if (run) run.elements.gain.value = gain;
      complain("");
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(() => section.isConnected && figures.forEach((figure) => redraw(figure, moveLine)));
    }

    function complain(message) {
      error.textContent = message;
      field.setAttribute("aria-invalid", Boolean(message));
      if (run) run.querySelector("button").disabled = Boolean(message);
    }

    function set(gain) {
      show(gain);
      field.value = written(gain);
    }

    function typed() {
      const read = (text) => amount(text, own.unit, Math.max(-from, to));
      const gain = read(field.value);
      // The study's target is written with few digits, and those stand for it.
      return gain === read(own.text) && (Math.abs(gain) < 1e6 || /[a-z]\s*$/i.test(field.value)) ? own.gain : gain;
    }

    // A report is a file, whose address keeps nothing.
    const remember = () => byId("pair-choice") && keep(address({ target: target === own.gain ? null : target }));

    field.addEventListener("input", () => Number.isNaN(typed()) || show(typed()));
    field.addEventListener("change", () => {
      if (!field.value.trim()) set(own.gain);
      else if (Number.isNaN(typed())) return complain(`That is not an amount${own.unit && " in " + own.unit}. Write one like 250 000 or 84.2 million.`);
      remember();
    });
    slider.addEventListener("input", () => set(Number(Number(slider.value).toPrecision(12))));
    slider.addEventListener("change", remember);
    reset.addEventListener("click", () => (set(own.gain), remember(), slider.focus()));
    for (const figure of figures) wireDrag(figure.querySelector(".chart-plot"));

    // A finger may be starting to scroll, so its target waits until it moves sideways or lifts.
    function wireDrag(plot) {
      let start = null;
      const follow = ({ clientX }) => {
        const chart = window.echarts?.getInstanceByDom(plot);
        if (!chart) return;
        const x = clientX - plot.getBoundingClientRect().left;
        const gain = Math.min(Math.max(chart.convertFromPixel({ xAxisIndex: 0 }, x), from), to);
        const nearOwn = Math.abs(chart.convertToPixel({ xAxisIndex: 0 }, own.gain) - x) < SNAP;
        set(nearOwn ? own.gain : Number((Math.round(gain / step) * step).toPrecision(12)));
      };
      plot.addEventListener("pointerdown", (event) => {
        if (event.button !== 0) return;
        start = { x: event.clientX, dragging: event.pointerType !== "touch" };
        plot.setPointerCapture(event.pointerId);
        if (start.dragging) follow(event);
      });
      plot.addEventListener("pointermove", (event) => start && (start.dragging ||= Math.abs(event.clientX - start.x) > 2 * SNAP) && follow(event));
      plot.addEventListener("pointerup", (event) => start && (follow(event), remember(), (start = null)));
      plot.addEventListener("pointercancel", () => (start = null));
    }

    const asked = Number(new URLSearchParams(location.search).get("target") || NaN);
    set(Math.abs(asked) < 1e18 ? asked : own.gain);
  }

  function wireChoice(form) {
    const selects = [...form.querySelectorAll("select")];
    let [chosen, asking] = [selects.map((select) => select.value), null];
    form.addEventListener("change", async ({ target }) => {
      // Choosing the other side's policy swaps the two.
      const side = selects.indexOf(target);
      if (selects[1 - side].value === target.value) selects[1 - side].value = chosen[side];
      chosen = selects.map((select) => select.value);
      const url = address(Object.fromEntries(new FormData(form)));
      asking?.abort();
      const { signal } = (asking = new AbortController());
      byId("pair").ariaBusy = "true";
      try {
        const page = new DOMParser().parseFromString(await (await fetch(url, { signal })).text(), "text/html");
        const news = page.querySelector(".pair-sentence").textContent;
        keep(url);
        byId("pair").replaceWith(page.getElementById("pair"));
        byId("pair-news").textContent = news;
      } catch {
        if (!signal.aborted) location.assign(url); // that page says what is wrong
      }
    });
  }

  // The pair comes late to a run that is being solved, and again with each choice.
  const wired = new WeakSet();
  function scan() {
    for (const [part, wire] of [[byId("pair-gains"), wireTarget], [byId("pair-choice"), wireChoice]]) {
      if (!part || wired.has(part)) continue;
      wired.add(part);
      wire(part);
    }
  }
  document.addEventListener("DOMContentLoaded", () => {
    scan();
    new MutationObserver(scan).observe(document.body, { childList: true, subtree: true });
  });
})();
