// Makes the viability map answer: the odds under the pointer, the line of the odds wanted, and a
// run for a click. It only looks up the grid that the page carries.
(() => {
  "use strict";
  const { token, reading, tip } = window.forebayCharts;
  const wired = new WeakSet();
  const SCALE = 1e4;

  function unpack(packed, width) {
    const bytes = atob(packed);
    return (row, column) => {
      const at = 2 * (row * width + column);
      return bytes.charCodeAt(at) + 256 * bytes.charCodeAt(at + 1);
    };
  }

  const nearest = (values, v) => values.reduce((best, x, i) => (Math.abs(x - v) < Math.abs(values[best] - v) ? i : best), 0);
  const percent = (count) => (100 * count / SCALE).toLocaleString("en-US", { maximumFractionDigits: 1 }) + "%";

  // 12.345 gets a fourth decimal, or the server would ask whether it means thousands.
  const typable = (number) => String(number).replace(/^-?[1-9]\d{0,2}\.\d{3}$/, "$&0");

  // Millions are rounded as in the page's sentences, but down, since they are a promise.
  function promised(scale, gain) {
    if (Math.abs(gain) < 1e6) return reading(scale, gain);
    const step = Math.abs(gain) < 1e8 ? 1e4 : 1e5;
    return reading(scale, Math.floor(gain / step) * step / 1e6).replace(/[\d.,]+/, "$& million");
  }

  function wire({ figure, drawing, chart }) {
    const { x: gains, y: levels } = drawing.surface;
    const low = unpack(drawing.surface.low, gains.length);
    const high = drawing.surface.high ? unpack(drawing.surface.high, gains.length) : low;
    const isMap = drawing.hover === "map";
    const odds = figure.querySelector("#map-odds");
    const promise = figure.querySelector("#map-promise");
    const form = document.querySelector("#map-run");
    const asked = () => window.typedNumber(odds.value);
    const highest = (row, wanted) => gains.findLastIndex((_, column) => low(row, column) >= wanted);

    // Where the odds fall through those wanted: along each row, and between rows at the two sides.
    function frontier(wanted) {
      const cross = (a, b, from, to) => from + (to - from) * (a - wanted) / (a - b);
      const last = gains.length - 1;
      return levels.flatMap((level, row) => {
        const sides = row ? [0, last].filter((side) => low(row - 1, side) >= wanted !== low(row, side) >= wanted) : [];
        const points = sides.map((side) => [gains[side], cross(low(row - 1, side), low(row, side), levels[row - 1], level)]);
        points.sort((a, b) => a[1] - b[1]);
        const column = highest(row, wanted);
        if (column < 0 || column === last) return points;
        return [...points, [cross(low(row, column), low(row, column + 1), gains[column], gains[column + 1]), level]];
      });
    }

    function sentence(wanted) {
      const column = highest(Number(promise.dataset.row), wanted);
      const start = `${promise.dataset.start} highest gain that can be promised with odds of ${asked()}%`;
      if (column < 0) return [`${promise.dataset.start} odds stay below ${asked()}% for every gain shown.`];
      const amount = document.createElement("strong");
      amount.textContent = promised(drawing.x, gains[column]);
      return [start, column === gains.length - 1 ? " is at least " : " is ", amount, "."];
    }

    function showTarget() {
      const valid = asked() >= 1 && asked() <= 100;
      const wanted = Math.ceil(asked() * SCALE / 100 - 1e-6);
      const line = isMap ? frontier(wanted) : [gains[0], gains.at(-1)].map((gain) => [gain, wanted / SCALE]);
      chart.setOption({ series: [{
        id: "wanted", type: "line", z: 5, silent: true, showSymbol: false, tooltip: { show: false },
        lineStyle: { color: token("ink"), width: 2.5 }, data: valid ? line : [],
      }] });
      chart.getZr().flush();
      promise?.replaceChildren(...(valid ? sentence(wanted) : ["Type odds from 1 to 100."]));
    }

    function cellAt({ offsetX, offsetY }) {
      if (!chart.containPixel("grid", [offsetX, offsetY])) return null;
      const [gain, level] = chart.convertFromPixel("grid", [offsetX, offsetY]);
      return { column: nearest(gains, gain), row: isMap ? nearest(levels, level) : 0 };
    }

    function hover(event) {
      const cell = cellAt(event);
      chart.getZr().setCursorStyle(cell && form ? "pointer" : "default");
      if (!isMap) return;
      if (!cell) return chart.dispatchAction({ type: "hideTip" });
      const [sure, most] = [low, high].map((bound) => percent(bound(cell.row, cell.column)));
      const formatter = () => tip(`Best odds: ${sure}${sure === most ? "" : " to " + most}`, [
        [drawing.y.name, reading(drawing.y, levels[cell.row])], [drawing.x.name, promised(drawing.x, gains[cell.column])],
      ]);
      chart.dispatchAction({ type: "showTip", x: event.offsetX, y: event.offsetY, tooltip: { formatter } });
    }

    // A finger cannot hover, so its tap reads the point and fills the form without sending it.
    function pick(event) {
      const cell = cellAt(event);
      if (!cell || !form) return;
      form.elements.gain.value = typable(gains[cell.column]);
      if (form.elements.level) form.elements.level.value = typable(levels[cell.row]);
      if (!event.zrByTouch) form.requestSubmit();
    }

    chart.getZr().on("mousemove", hover);
    chart.getZr().on("click", pick);
    odds.addEventListener("input", showTarget);
    figure.addEventListener("chart:drawn", showTarget);
    showTarget();
  }

  document.addEventListener("chart:drawn", ({ detail }) => {
    if (!detail.drawing.surface || wired.has(detail.figure)) return;
    wired.add(detail.figure);
    wire(detail);
  });
})();
