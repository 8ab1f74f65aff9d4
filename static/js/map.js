// Makes the viability map answer: the odds under the pointer, the line of the odds wanted, and a
// run for a click. It only looks up the grid that the page carries.
(() => {
  "use strict";
  const { token, reading, tip } = window.forebayCharts;
  const wired = new WeakSet();
  const SCALE = 1e4;
  // A click within REACH pixels is on the line. A gap between gains is COARSE above this share of them all.
  const REACH = 10;
  const COARSE = 0.02;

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

  // Gains are rounded as in the page's sentences, but down, since they are a promise.
  function promised(scale, gain) {
    const size = Math.abs(gain);
    const down = (step) => Math.floor(gain / step + 1e-9) * step;
    if (size >= 1e6) return reading(scale, down(size < 1e8 ? 1e4 : 1e5) / 1e6).replace(/[\d.,]+/, "$& million");
    return reading(scale, size && down(Math.min(1, 10 ** (Math.floor(Math.log10(size)) - 3))));
  }

  const distance = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  // The distance from a point to the straight piece between two others.
  function distanceToPiece(point, a, b) {
    const along = ((point[0] - a[0]) * (b[0] - a[0]) + (point[1] - a[1]) * (b[1] - a[1])) / distance(a, b) ** 2;
    const share = Math.min(Math.max(along || 0, 0), 1);
    return distance(point, a.map((from, i) => from + share * (b[i] - from)));
  }

  function wire(entry) {
    const { figure, drawing, chart } = entry;
    const { surface } = drawing;
    const { x: shownGains, y: levels } = surface;
    const low = unpack(surface.low, shownGains.length);
    const high = surface.high ? unpack(surface.high, shownGains.length) : low;
    // What is promised comes from the safe odds, which may know more gains than the map shows.
    const gains = surface.safeX ?? shownGains;
    const safe = surface.safe ? unpack(surface.safe, gains.length) : low;
    const isMap = drawing.hover === "map";
    const odds = figure.querySelector("#map-odds");
    const promise = figure.querySelector("#map-promise");
    const form = document.querySelector("#map-run");
    const asked = () => window.typedNumber(odds.value);
    const pixel = (point) => chart.convertToPixel("grid", point);
    // The odds wanted, the last column of each row that has them, and their line.
    let wanted, highest, line;

    // Where the odds fall through those wanted: along each row, and between rows at the two sides.
    function frontier() {
      const cross = (a, b, from, to) => from + (to - from) * (a - wanted) / (a - b);
      const last = gains.length - 1;
      return levels.flatMap((level, row) => {
        const sides = row ? [0, last].filter((side) => safe(row - 1, side) >= wanted !== safe(row, side) >= wanted) : [];
        const points = sides.map((side) => [gains[side], cross(safe(row - 1, side), safe(row, side), levels[row - 1], level)]);
        points.sort((a, b) => a[1] - b[1]);
        const column = highest[row];
        if (column < 0 || column === last) return points;
        return [...points, [cross(safe(row, column), safe(row, column + 1), gains[column], gains[column + 1]), level]];
      });
    }

    function sentence() {
      const column = highest[Number(promise.dataset.row)];
      const start = `${promise.dataset.start} highest gain that can be promised with odds of ${asked()}%`;
      if (column < 0) return [`${promise.dataset.start} odds that can be promised stay below ${asked()}% for every gain shown.`];
      const amount = document.createElement("strong");
      amount.textContent = promised(drawing.x, gains[column]);
      const close = gains[column + 1] - gains[column] <= COARSE * (gains.at(-1) - gains[0]);
      return [start, close ? " is " : " is at least ", amount, "."];
    }

    // The line is drawn over the chart, and over its image.
    entry.overlay = () => ({
      id: "wanted", type: "line", z: 5, silent: true, showSymbol: false, tooltip: { show: false },
      name: line.length ? `Odds of ${asked()}%` : "", color: token("ink"), lineStyle: { color: token("ink"), width: 2.5 }, data: line,
    });

    function showTarget() {
      const valid = asked() >= 1 && asked() <= 100;
      wanted = Math.ceil(asked() * SCALE / 100 - 1e-6);
      highest = levels.map((_, row) => (valid ? gains.findLastIndex((_, column) => safe(row, column) >= wanted) : -1));
      line = !valid ? [] : isMap ? frontier() : [gains[0], gains.at(-1)].map((gain) => [gain, wanted / SCALE]);
      chart.setOption({ series: [entry.overlay()] });
      chart.getZr().flush();
      promise?.replaceChildren(...(valid ? sentence() : ["Type odds from 1 to 100."]));
    }

    // The point nearest to a pixel among those that have the odds wanted.
    function nearestSafe(at, column) {
      const points = highest.flatMap((last, row) => (last < 0 ? [] : [{ row, column: Math.min(column, last) }]));
      const away = (p) => distance(at, pixel([gains[p.column], levels[p.row]]));
      const { row, column: found } = points.reduce((best, p) => (away(p) < away(best) ? p : best));
      return { row, gain: gains[found], odds: "at least " + percent(safe(row, found)) };
    }

    // Whether a place lies on the line of the odds wanted, or on its safe side.
    function wantsSafe(at, column, level) {
      if (Math.max(...highest) < 0) return false;
      if (!isMap) return column <= highest[0] || Math.abs(pixel([gains[highest[0]], 0])[0] - at[0]) <= REACH;
      const corners = line.map(pixel);
      if (corners.some((corner, i) => distanceToPiece(at, corner, corners[i + 1] ?? corner) <= REACH)) return true;
      const above = Math.max(levels.findIndex((l) => l >= level), 1);
      const share = (level - levels[above - 1]) / (levels[above] - levels[above - 1]);
      return (1 - share) * safe(above - 1, column) + share * safe(above, column) >= wanted;
    }

    // The map's nearest point, unless that would cross to the wrong side of the line, or stop well short of it.
    function pointAt({ offsetX, offsetY }) {
      const at = [offsetX, offsetY];
      if (!chart.containPixel("grid", at)) return null;
      const [gain, level] = chart.convertFromPixel("grid", at);
      const [row, shown, column] = [isMap ? nearest(levels, level) : 0, nearest(shownGains, gain), nearest(gains, gain)];
      const nearLine = highest[row] >= 0 && Math.abs(pixel([gains[highest[row]], 0])[0] - offsetX) <= REACH;
      const keeps = highest[row] >= 0 && shownGains[shown] <= gains[highest[row]];
      if ((nearLine || !keeps) && wantsSafe(at, column, level)) return nearestSafe(at, column);
      const [sure, most] = [low, high].map((bound) => percent(bound(row, shown)));
      return { row, gain: shownGains[shown], odds: sure === most ? sure : `${sure} to ${most}` };
    }

    function hover(event) {
      const point = pointAt(event);
      chart.getZr().setCursorStyle(point && form ? "pointer" : "default");
      if (!isMap) return;
      if (!point) return chart.dispatchAction({ type: "hideTip" });
      const formatter = () => tip(`Best odds: ${point.odds}`, [
        [drawing.y.name, reading(drawing.y, levels[point.row])], [drawing.x.name, promised(drawing.x, point.gain)],
      ]);
      chart.dispatchAction({ type: "showTip", x: event.offsetX, y: event.offsetY, tooltip: { formatter } });
    }

    // A finger cannot hover, so its tap reads the point and fills the form without sending it.
    function pick(event) {
      const point = pointAt(event);
      if (!point || !form) return;
      form.elements.gain.value = typable(point.gain);
      if (form.elements.level) form.elements.level.value = typable(levels[point.row]);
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
