// Draws every figure.chart from the JSON beside it, in the colours of the stylesheet.
// Users' text only ever reaches textContent or a function's return value.
(() => {
  "use strict";
  const root = document.documentElement;
  const figures = new Map(); // plot element → {figure, drawing, chart}

  const token = (name) => getComputedStyle(root).getPropertyValue("--" + name).trim();

  // "scale:0.4" is a point on the sequential scale; anything else names a custom property.
  function colour(name) {
    if (!name.startsWith("scale:")) return token(name);
    return echarts.color.lerp(Number(name.slice(6)), ["scale-low", "scale-mid", "scale-high"].map(token));
  }

  const digits = (value, options) => value.toLocaleString("en-US", options).replace("-", "−");

  function tick(scale, value, compact) {
    if (scale.labels) return scale.labels[value] ?? "";
    if (scale.whole) return String(value);
    if (scale.unit === "%") return digits(100 * value, { maximumSignificantDigits: 6 }) + "%";
    return digits(value, { maximumSignificantDigits: 11, notation: compact ? "compact" : "standard" }).replace("K", "k");
  }

  function metres(table, storage) {
    const above = table.findIndex(([s]) => s >= storage);
    const [[s0, l0], [s1, l1]] = above < 0 ? table.slice(-2) : table.slice(Math.max(above - 1, 0));
    const share = Math.min(Math.max((storage - s0) / (s1 - s0), 0), 1);
    return digits(l0 + share * (l1 - l0), { maximumFractionDigits: 1 });
  }

  function reading(scale, value) {
    if (scale.metres) return `${reading({ ...scale, metres: null }, value)} (${metres(scale.metres, value)} ${scale.levelUnit})`;
    if (scale.labels || scale.whole) return tick(scale, Math.round(value));
    if (scale.unit === "%") return value > 1e-9 && value < 5e-5 ? "<0.01%" : digits(100 * value, { maximumFractionDigits: 2 }) + "%";
    if (scale.digits) value = Number(value.toPrecision(scale.digits));
    const number = digits(value, Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
    if (/^[A-Z]{3}$/.test(scale.unit)) return number.replace(/^−?/, `$&${scale.unit}\u00a0`);
    const [, sign, per] = /^(R?[€$£¥₹])(.*)$/.exec(scale.unit ?? "") ?? [];
    return sign ? number.replace(/^−?/, (minus) => minus + sign) + per : `${number} ${scale.unit ?? ""}`.trim();
  }

  function element(tag, ...children) {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  }

  // tip lays out a heading and rows of [name, value, colour].
  function tip(heading, rows) {
    const box = element("div", element("strong", heading));
    box.className = "chart-tip";
    for (const [name, value, fill] of rows) {
      const label = element("span", name);
      if (fill) {
        const swatch = element("span");
        swatch.className = "swatch";
        swatch.style.color = fill;
        label.prepend(swatch);
      }
      box.append(element("div", label, element("strong", value)));
    }
    return box;
  }

  // These read a drawing at the pointer's own x, where ECharts would jump to the nearest point.
  const readers = {
    bins({ x, y, option, lanes }, at) {
      const found = option.series.filter((series) => series.step || series.renderItem === "bins").flatMap((series) => {
        const end = series.data.findIndex(([start]) => start > at);
        return end > 0 ? [{ series, share: series.data[end - 1][1], span: [end - 1, end].map((i) => reading(x, series.data[i][0])).join(" to ") }] : [];
      });
      if (!found.length) return null;
      const alike = found.every((bin) => bin.span === found[0].span);
      const row = ({ series, share, span }) => [alike ? series.name : `${series.name}, ${span}`, reading(y, share), colour(series.color)];
      const lane = (name, i) => {
        const parts = found.filter(({ series }) => (series.xAxisIndex ?? 0) === i);
        if (parts.length < 2) return parts.map(row);
        const whole = row({ series: { ...parts[0].series, name }, share: parts.reduce((sum, part) => sum + part.share, 0) });
        return [whole, [parts[0].series.name.replace(name + ",", "with"), reading(y, parts[0].share)]];
      };
      return tip(`${x.name}: ${alike ? found[0].span : reading(x, at)}`, lanes ? lanes.flatMap(lane) : found.map(row));
    },
    along({ x, y, option }, at) {
      const round = Number(at.toPrecision(4));
      const lines = option.series.filter((series) => series.name);
      return tip(`${x.name}: ${reading(x, round)}`, lines.map((line) => [line.name, reading(y, Math.round(1000 * along(line.data, round)) / 1000), colour(line.color)]));
    },
  };

  // along reads a line of ascending points as the solver's GainOdds.At does.
  function along(points, x) {
    const noise = 1e-8 * Math.abs(x);
    const i = points.findIndex(([at]) => at >= x - noise);
    if (i < 0) return 0;
    if (i === 0 || points[i][0] <= x + noise) return points[i][1];
    const [[x0, y0], [x1, y1]] = points.slice(i - 1);
    return y1 + ((x1 - x) / (x1 - x0)) * (y0 - y1);
  }

  function wireReader({ drawing, chart }) {
    if (!readers[drawing.hover]) return;
    const hide = () => chart.dispatchAction({ type: "hideTip" });
    chart.getZr().on("globalout", hide);
    chart.getZr().on("mousemove", ({ offsetX: x, offsetY: y, event, zrByTouch }) => {
      const dragging = (zrByTouch || event?.buttons) && drawing.option.series.some((series) => series.movable);
      const inside = !dragging && chart.containPixel({ gridIndex: "all" }, [x, y]);
      const box = inside && readers[drawing.hover](drawing, chart.convertFromPixel({ xAxisIndex: 0 }, x));
      if (box) chart.dispatchAction({ type: "showTip", x, y, tooltip: { formatter: () => box } });
      else hide();
    });
  }

  function tooltip({ x, y, hover }) {
    const look = { confine: true, transitionDuration: 0, padding: [6, 10], backgroundColor: token("surface"), borderColor: token("line") };
    if (hover === "none" || hover === "map" || readers[hover]) return { ...look, show: hover !== "none", triggerOn: "none" };
    if (hover === "point") {
      const formatter = (p) => tip(p.seriesName, [[x.name, reading(x, p.value[0])], [y.name, reading(y, p.value[1])]]);
      return { ...look, trigger: "item", formatter };
    }
    const [along, across, i] = hover === "y" ? [y, x, 1] : [x, y, 0];
    const formatter = (found) => {
      const points = found.filter((p) => p.value[1 - i] !== null);
      if (!points.length) return "";
      const name = (p) => (p.seriesName.includes("\0") ? across.name : p.seriesName); // ECharts' mark of no name
      return tip(`${along.name}: ${reading(along, points[0].value[i])}`, points.map((p) => [name(p), reading(across, p.value[1 - i]), p.color]));
    };
    return { ...look, trigger: "axis", axisPointer: { axis: hover || "x", lineStyle: { color: token("line-strong") } }, formatter };
  }

  // 250k suits a wide range of large numbers, but 249.526k does not suit a narrow one.
  function isCompact(series, dimension) {
    let [low, high] = [Infinity, -Infinity];
    for (const point of series.flatMap((s) => s.data ?? [])) {
      if (point[dimension] !== null) [low, high] = [Math.min(low, point[dimension]), Math.max(high, point[dimension])];
    }
    const size = Math.max(-low, high);
    return size >= 1e4 && high - low >= size / (size >= 1e6 ? 1000 : 50);
  }

  function styleAxis(axis, scale, pixels, series, horizontal) {
    const compact = isCompact(series, horizontal ? 0 : 1);
    const muted = token("muted");
    // An end fixed at an odd value gets no label: it would crowd its round neighbour.
    const round = (end) => end === undefined || Number(end.toPrecision(2)) === end;
    Object.assign(axis, {
      splitNumber: Math.max(2, Math.min(8, Math.round(pixels / (horizontal ? 100 : 55)))),
      interval: scale.unit === "%" && axis.min === 0 && axis.max === 1 ? 0.25 : undefined,
      minInterval: scale.whole ? 1 : undefined,
      nameTextStyle: { color: muted, align: horizontal ? "center" : "left" },
      nameMoveOverlap: false,
      axisLine: { show: horizontal, onZero: false, lineStyle: { color: token("line-strong") } },
      axisTick: { show: horizontal },
      splitLine: { show: !horizontal, lineStyle: { color: token("line") } },
      axisLabel: {
        color: muted, hideOverlap: true, formatter: (value) => tick(scale, value, compact),
        showMinLabel: round(axis.min) ? undefined : false, showMaxLabel: round(axis.max) ? undefined : false,
      },
    });
    if (!scale.labels) return;
    // A long label would squeeze the plot. Hovering still reads it whole.
    const labels = scale.labels.map((label) => ([...label].length > 12 ? [...label].slice(0, 11).join("") + "…" : label));
    const pair = Math.max(...labels.map((label, i) => label.length + (labels[i + 1] ?? label).length));
    const room = horizontal ? 8 + 3.2 * pair : 18;
    const every = Math.ceil((scale.labels.length * room) / Math.max(pixels - 60, room));
    const shown = scale.labels.map((_, i) => i).filter((i) => i % every === 0);
    axis.min ??= 0;
    axis.max ??= scale.labels.length - 1;
    Object.assign(axis.axisLabel, { customValues: shown, formatter: (i) => labels[i] ?? "", showMinLabel: undefined, showMaxLabel: undefined });
    axis.axisTick.customValues = shown;
  }

  // Rings are filled by the non-zero rule, so one that winds the other way is a hole.
  function polygon({ rings = [], color, itemStyle }) {
    return (params, api) => {
      if (params.dataIndex > 0) return null;
      const pathData = rings.map((ring) => "M" + ring.map((p) => api.coord(p).map((v) => v.toFixed(1)).join(" ")).join("L") + "Z").join("");
      return { type: "path", shape: { pathData }, style: { fill: color, opacity: itemStyle.opacity }, silent: true };
    };
  }

  // A bar stands on those of the same bin in the series below, and one that is not empty shows.
  function bins({ data, color, itemStyle }, below) {
    const floor = (start) => below.reduce((sum, series) => sum + (series.data.find(([x]) => x === start)?.[1] ?? 0), 0);
    const bars = data.slice(0, -1).map(([start, share], i) => [start, data[i + 1][0], floor(start), share]).filter((bar) => bar[3] > 0);
    return (params, api) => {
      if (params.dataIndex > 0) return null;
      const pathData = bars.map(([start, end, base, share]) => {
        const [[left, bottom], [right, top]] = [api.coord([start, base]), api.coord([end, base + share])];
        const gap = Math.min(0.5, (right - left) / 12);
        return `M${(left + gap).toFixed(2)} ${bottom.toFixed(2)}V${top.toFixed(2)}H${(right - gap).toFixed(2)}V${bottom.toFixed(2)}Z`;
      }).join("");
      return { type: "path", shape: { pathData }, style: { fill: color, opacity: itemStyle.opacity }, silent: true };
    };
  }

  function styleSeries(series, place, all) {
    series.color = colour(series.color);
    series.emphasis = { disabled: series.type !== "scatter" };
    series.cursor = "default";
    if (series.silent) series.tooltip = { show: false };
    if (series.itemStyle?.borderWidth) series.itemStyle.borderColor = token("surface");
    const below = all.slice(0, place).filter((other) => other.type === "custom" && other.xAxisIndex === series.xAxisIndex);
    if (series.renderItem) Object.assign(series, { renderItem: series.renderItem === "bins" ? bins(series, below) : polygon(series), clip: true, encode: { x: 0, y: 1 } });
    const label = { show: true, color: token("ink"), fontSize: 11, textBorderColor: token("surface"), textBorderWidth: 3 };
    if (series.rule) {
      const upright = series.rule === "xAxis";
      series.markLine = {
        silent: true, symbol: "none", z: 6, precision: 10,
        lineStyle: { color: series.color, width: 1, type: series.lineStyle.type ?? "solid" },
        label: { ...label, position: upright ? "end" : "insideStartTop", distance: 3, formatter: () => series.caption ?? "" },
        data: [{ [series.rule]: series.data[0][upright ? 0 : 1] }],
      };
      if (series.movable) {
        Object.assign(series.markLine.lineStyle, { width: 1.5, type: "solid" });
        const plate = { color: token("surface"), backgroundColor: token("ink"), textBorderWidth: 0, fontWeight: 600, padding: [4, 8], borderRadius: 10 };
        Object.assign(series.markLine.label, plate, { show: Boolean(series.caption), distance: 0, align: series.movable });
      }
    } else if (series.caption) {
      const dot = series.symbolSize > 0;
      const plate = { opacity: 1, textBorderWidth: 0, backgroundColor: token("surface"), padding: [2, 4], borderRadius: 3 };
      series.label = { ...label, ...plate, position: dot ? "top" : "inside", fontWeight: dot ? 600 : 400, formatter: (p) => (p.dataIndex ? "" : series.caption) };
    }
  }

  // Lanes share the height of the one grid, and only the lowest has the x axis's labels.
  function splitIntoLanes(option, { lanes, laneNotes }, height) {
    const [{ grid }, [x], [y]] = [option, option.xAxis, option.yAxis];
    const gap = 34;
    const each = (height - grid.top - grid.bottom - gap * (lanes.length - 1)) / lanes.length;
    option.grid = lanes.map((_, i) => ({ left: grid.left, right: grid.right, top: grid.top + i * (each + gap), height: each, outerBoundsMode: "none" }));
    option.xAxis = lanes.map((_, gridIndex) => (gridIndex === lanes.length - 1 ? { ...x, gridIndex } : { ...x, gridIndex, name: "", axisLabel: { show: false } }));
    option.yAxis = lanes.map((name, gridIndex) => ({
      ...y, gridIndex, name: laneNotes ? `${name}: ${laneNotes[gridIndex]}` : name, nameGap: gridIndex ? 11 : y.nameGap,
      // The name starts over the axis's labels, so that it fits a phone or half a sheet.
      nameTextStyle: { ...y.nameTextStyle, color: token("ink"), fontWeight: 600, padding: [0, 0, 0, 8 - grid.left] },
    }));
  }

  function options(drawing, width, height, margins) {
    const option = structuredClone(drawing.option);
    const [x, y] = [option.xAxis[0], option.yAxis[0]];
    if (drawing.x.labels && option.series.some((series) => series.type === "bar")) {
      Object.assign(x, { min: -0.5, max: drawing.x.labels.length - 0.5 });
    }
    styleAxis(x, drawing.x, width, option.series, true);
    styleAxis(y, drawing.y, height / (drawing.lanes ? drawing.lanes.length + 0.5 : 1), option.series, false);
    option.series.forEach(styleSeries);
    if (drawing.y.metres) {
      // The same ticks again on the right, read as levels.
      option.yAxis.push({
        ...y, name: `Level (${drawing.y.levelUnit})`, position: "right", nameTextStyle: { ...y.nameTextStyle, align: "right" }, splitLine: { show: false },
        axisLabel: { ...y.axisLabel, formatter: (storage) => metres(drawing.y.metres, storage) }, axisPointer: { show: false },
      });
    }
    option.textStyle = { fontFamily: token("font").replaceAll('"', "'"), fontSize: 11 };
    // An upright rule's label needs a line of its own, under the axis's name.
    const headroom = option.series.some((series) => series.rule === "xAxis" && series.caption) ? 10 : 0;
    y.nameGap += headroom;
    option.grid = margins ?? { left: 44, right: 16, top: 30 + headroom, bottom: 44 };
    if (drawing.lanes) splitIntoLanes(option, drawing, height);
    option.tooltip = tooltip(drawing);
    return option;
  }

  function draw(plot) {
    const entry = figures.get(plot);
    const [width, height] = [plot.clientWidth, plot.clientHeight];
    const look = `${width} ${height} ${token("ink")}`;
    if (!width || !window.echarts || entry.look === look) return;
    entry.look = look;
    if (!entry.chart) {
      entry.chart = echarts.init(plot, null, { renderer: "svg" });
      wirePicks(entry);
      wireReader(entry);
    }
    entry.chart.resize({ width, height });
    entry.chart.setOption(options(entry.drawing, width, height), true);
    entry.chart.getZr().flush();
    entry.figure.dataset.drawn = "true";
    entry.figure.dispatchEvent(new CustomEvent("chart:drawn", { bubbles: true, detail: entry }));
  }

  // The image carries its own title and legend, and is light whatever the screen: it ends up in slides.
  function saveImage({ figure, drawing, overlay }) {
    const [width, height] = [960, 560];
    root.classList.add("light");
    const option = options(drawing, width, height, { left: 64, right: 56, top: 120, bottom: 100 });
    const keys = [...drawing.legend ?? []];
    if (overlay) {
      option.series.push(overlay());
      keys.push(option.series.at(-1));
    }
    Object.assign(option, {
      backgroundColor: token("surface"),
      title: {
        text: figure.querySelector(".chart-title").textContent, left: 16, top: 14,
        subtext: [...figure.querySelectorAll(".chart-scope, .chart-guide")].map((line) => line.textContent).join(". "),
        textStyle: { color: token("ink"), fontSize: 16 }, subtextStyle: { color: token("muted"), width: width - 48, overflow: "break" },
      },
      legend: { show: keys.length > 0, bottom: 10, data: keys.map((key) => key.name), textStyle: { color: token("ink") } },
    });
    root.classList.remove("light");
    const chart = echarts.init(document.createElement("canvas"), null, { width, height, devicePixelRatio: 2 });
    chart.setOption(option);
    Object.assign(element("a"), { href: chart.getDataURL({ pixelRatio: 2 }), download: figure.dataset.chart + ".png" }).click();
    chart.dispose();
  }

  // A click near a point of the first series chooses it in the figure's form. A tap only chooses.
  function wirePicks({ figure, drawing, chart }) {
    const select = figure.querySelector(".chart-picks select");
    if (!select) return;
    const near = ({ offsetX, offsetY }) => {
      const distances = drawing.option.series[0].data.map((point) => {
        const [x, y] = chart.convertToPixel("grid", point);
        return Math.hypot(x - offsetX, y - offsetY);
      });
      return Math.min(...distances) < 20 ? distances.indexOf(Math.min(...distances)) : -1;
    };
    chart.getZr().on("mousemove", (event) => chart.getZr().setCursorStyle(near(event) < 0 ? "default" : "pointer"));
    chart.getZr().on("click", (event) => {
      if (near(event) < 0) return;
      select.selectedIndex = near(event);
      if (!event.zrByTouch) select.form.requestSubmit();
    });
  }

  // One chart per task keeps a long page responsive while it fills from the top.
  const drawSoon = (plot) => setTimeout(() => figures.has(plot) && draw(plot));
  const resized = new ResizeObserver((changes) => changes.forEach(({ target }) => drawSoon(target)));

  function scan() {
    for (const [plot, { chart }] of figures) {
      if (plot.isConnected) continue;
      chart?.dispose();
      resized.unobserve(plot);
      figures.delete(plot);
    }
    for (const figure of document.querySelectorAll("figure.chart")) {
      const plot = figure.querySelector(".chart-plot");
      if (figures.has(plot)) continue;
      const entry = { figure, drawing: JSON.parse(figure.querySelector("script").textContent) };
      figures.set(plot, entry);
      figure.querySelector(".chart-image").addEventListener("click", () => saveImage(entry));
      resized.observe(plot);
    }
  }

  // The library is a megabyte, so it waits until the page's words have been painted.
  function loadLibrary() {
    const src = document.querySelector("meta[name=chart-library]").content;
    document.head.append(Object.assign(element("script"), { src, onload: () => figures.forEach((_, plot) => drawSoon(plot)) }));
  }

  const drawAll = () => figures.forEach((_, plot) => draw(plot));

  // Browsers lay out the paper only after this event, so .paper gives the page that width beforehand.
  // Paper cannot be unfolded, so folded sections are printed open.
  let unfolded = [];
  addEventListener("beforeprint", () => {
    unfolded = [...unfolded, ...document.querySelectorAll(".folded > details:not([open])")];
    unfolded.forEach((fold) => (fold.open = true));
    root.classList.add("light", "paper");
    drawAll();
  });
  addEventListener("afterprint", () => {
    unfolded.splice(0).forEach((fold) => (fold.open = false));
    root.classList.remove("light", "paper");
    drawAll();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
  document.addEventListener("DOMContentLoaded", () => {
    scan();
    if (!window.echarts) requestAnimationFrame(() => setTimeout(loadLibrary));
    new MutationObserver((changes) => {
      if (changes.some((change) => !change.target.closest(".chart-plot"))) scan();
    }).observe(document.body, { childList: true, subtree: true });
  });

  // redraw lets a script change a figure's drawing, which its image and its print then show too.
  function redraw(figure, change) {
    const plot = figure.querySelector(".chart-plot");
    if (!figures.has(plot)) scan();
    change(figures.get(plot).drawing);
    figures.get(plot).look = "";
    draw(plot);
  }

  window.forebayCharts = { token, reading, tip, along, redraw };
})();
