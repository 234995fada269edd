"use strict";
(() => {
  const byId = (id) => document.getElementById(id);
  const root = document.documentElement;
  root.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  const chart = JSON.parse(byId("chart-data").textContent);
  if (!chart) return;

  const THEMES = {
    light: { paper: "#fff", ink: "#1b1f24", rule: "#e4e7eb", closed: "#0000001a", setup: "#a3acb9",
      downtime: "#59616b", pause: "#59616b", late: "#c00000", now: "#0050b0", veil: "#ffffffa8" },
    dark: { paper: "#14171b", ink: "#e7eaee", rule: "#2a3038", closed: "#ffffff17", setup: "#6d7784",
      downtime: "#a89078", pause: "#9aa4af", late: "#ff5a4f", now: "#6cb0ff", veil: "#14171b80" },
  };
  const LAYERS = ["closed", "downtime", "pause", "setup", "run"];
  const MINUTE = 6e4, HOUR = 60 * MINUTE, DAY = 24 * HOUR;
  const STEPS = [1e3, 1e4, MINUTE, 5 * MINUTE, 15 * MINUTE, HOUR, 2 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 7 * DAY];
  const AXIS_HEIGHT = 36, PRINTED_WIDTH = 1300, PRINTED_HEIGHT = 700, MOST_LEGEND_FAMILIES = 30;
  const font = (size) => `${size}px system-ui, sans-serif`;

  const bars = chart.bars
    .map(([kind, start, end, middle, height, label, task, family, fixed]) =>
      ({ kind, start, end, middle, height, label, task, family, fixed, job: chart.jobOfTask[task] }))
    .sort((a, b) => LAYERS.indexOf(a.kind) - LAYERS.indexOf(b.kind));
  const late = new Set(chart.late);
  const lanes = chart.rows.at(-1)[0] + 1.3;
  const hasBatches = bars.some((bar) => bar.kind === "run" && bar.height < 0.3);
  const laneHeight = Math.max(hasBatches ? 44 : 24, Math.min(hasBatches ? 64 : 46, 460 / lanes));
  const [axis, gantt, tip, search] = ["axis", "gantt", "tip", "search"].map(byId);
  const taskRows = [...document.querySelectorAll("#tasks tbody tr")];
  const jobRows = [...document.querySelectorAll("tr[data-job]")];
  const extent = (chart.end - chart.begin) * 1.01, whole = [chart.begin, chart.begin + extent];
  let view = whole, matches = null, hovered = null, frame = 0;

  const measure = gantt.getContext("2d");
  measure.font = font(12);
  const gutter = 14 + Math.min(190, Math.max(...chart.rows.map((row) => measure.measureText(row[1]).width)));
  const scaleOf = (width) => (width - gutter) / (view[1] - view[0]);

  function sized(canvas, width, height, ratio = devicePixelRatio) {
    // Browsers leave a canvas blank beyond some 16,000 pixels.
    ratio = Math.min(ratio, 16000 / height);
    canvas.width = width * ratio;
    canvas.height = height * ratio;
    const context = canvas.getContext("2d");
    context.scale(ratio, ratio);
    context.textBaseline = "middle";
    return context;
  }

  // Each tick has its time, a label, and the day if a new one has begun.
  function ticks(width) {
    const least = 64 / scaleOf(width), result = [];
    if (chart.origin === null) {
      const power = 10 ** Math.floor(Math.log10(least));
      const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
      for (let count = Math.ceil(view[0] / step); count * step <= view[1]; count++)
        result.push([count * step, `${+(count * step).toPrecision(10)} ${chart.symbol}`, ""]);
      return result;
    }
    const step = STEPS.find((own) => own >= least * chart.unit) ?? 7 * DAY * Math.ceil(least * chart.unit / (7 * DAY));
    const monday = 4 * DAY, first = chart.origin + view[0] * chart.unit;
    let previous = "";
    for (let at = Math.ceil((first - monday) / step) * step + monday; at <= chart.origin + view[1] * chart.unit; at += step) {
      const [weekday, day, month, year, clock] = new Date(at).toUTCString().replace(",", "").split(" ");
      const upper = step < DAY ? `${weekday} ${+day} ${month}` : `${month} ${year}`;
      const lower = step < DAY ? clock.slice(0, step < MINUTE ? 8 : 5) : `${weekday} ${+day}`;
      result.push([(at - chart.origin) / chart.unit, lower, upper === previous ? "" : upper]);
      previous = upper;
    }
    return result;
  }

  function drawAxis(context, width, theme) {
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, width, AXIS_HEIGHT);
    context.fillStyle = theme.ink;
    const own = ticks(width);
    own.forEach(([time, lower, upper], position) => {
      const x = gutter + (time - view[0]) * scaleOf(width);
      context.font = font(11);
      context.fillText(lower, x + 3, 27);
      context.fillRect(x, 21, 1, 15);
      context.font = `600 ${font(12)}`;
      const isCrowded = own[position + 1]?.[2] && (own[position + 1][0] - time) * scaleOf(width) < 76;
      if (!isCrowded) context.fillText(upper, x, 10);
    });
  }

  function drawMark(context, x, y, colour) {
    context.fillStyle = colour;
    context.beginPath();
    context.moveTo(x - 4, y - 3);
    context.lineTo(x + 4, y - 3);
    context.lineTo(x, y + 4);
    context.fill();
  }

  function drawBar(context, bar, x, y, width, height, theme) {
    const [, colour, band] = chart.families[bar.family] ?? [];
    context.fillStyle = bar.colour ?? colour ?? theme[bar.kind];
    context.fillRect(x, y, width, height);
    if (band) {
      context.fillStyle = band;
      context.fillRect(x, y + height, width, -Math.min(4, height * (bar.task === undefined ? 0.35 : 0.18)));
    }
    if (bar.fixed) {
      context.fillStyle = theme.veil;
      context.fillRect(x, y, width, height);
    }
    if (bar.kind !== "run") return;
    const isLate = bar.isLate ?? late.has(bar.job);
    context.strokeStyle = isLate ? theme.late : "#00000070";
    context.lineWidth = isLate ? Math.min(2.5, width / 3) : 0.6;
    if (width > 2) context.strokeRect(x, y, width, height);
  }

  // Draws the lanes from `top` on, to a context of that size.
  function drawLanes(context, width, height, top, theme) {
    const scale = scaleOf(width), toX = (time) => gutter + (time - view[0]) * scale;
    const toY = (lane) => (lane + 0.7 - top) * laneHeight;
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, width, height);
    context.fillStyle = theme.rule;
    for (const [time] of ticks(width)) context.fillRect(toX(time), 0, 1, height);
    for (const bar of bars) {
      if (bar.end < view[0] || bar.start > view[1]) continue;
      const x = Math.max(gutter - 4, toX(bar.start)), length = Math.max(1, Math.min(width + 4, toX(bar.end)) - x);
      const y = toY(bar.middle - bar.height / 2), thickness = bar.height * laneHeight;
      context.globalAlpha = matches && bar.task >= 0 && !matches.has(bar.job) ? 0.15 : 1;
      drawBar(context, bar, x, y, length, thickness, theme);
      if (bar.label && length > 18 && thickness > 8) {
        context.font = font(Math.min(12, thickness - 1));
        context.fillStyle = "#111";
        if (context.measureText(bar.label).width <= 1.3 * (length - 4))
          context.fillText(bar.label, x + 3, y + thickness / 2 + 0.5, length - 5);
      }
    }
    context.globalAlpha = 1;
    // With thousands of marks in view, only those that matter are drawn.
    const marks = chart.due.filter(([job]) => !matches || matches.has(job));
    const isCrowded = marks.filter(([, time]) => time >= view[0] && time <= view[1]).length > 300;
    for (const [job, time, lane, end] of marks) {
      const isFollowed = job === hovered || (matches && matches.size <= 5), y = toY(lane - 0.42);
      const colour = late.has(job) ? theme.late : theme.ink;
      if (isFollowed || !isCrowded) drawMark(context, toX(time), y, colour);
      if (isFollowed) context.fillRect(Math.min(toX(time), toX(end)), y - 3, Math.abs(time - end) * scale, 1.5);
    }
    context.fillStyle = theme.now;
    if (chart.now) context.fillRect(toX(chart.now) - 1, 0, 2, height);
    context.fillStyle = theme.paper;
    context.fillRect(0, 0, gutter, height);
    context.font = font(12);
    context.fillStyle = theme.ink;
    for (const [lane, name] of chart.rows) context.fillText(name, 0, toY(lane), gutter - 8);
    context.fillStyle = theme.pause;
    for (const lane of chart.dividers) context.fillRect(0, toY(lane), width, 0.5);
  }

  function draw() {
    const width = byId("figure").clientWidth, height = lanes * laneHeight, theme = THEMES[root.dataset.theme];
    frame = 0;
    drawAxis(sized(axis, width, AXIS_HEIGHT), width, theme);
    drawLanes(sized(gantt, width, height), width, height, 0, theme);
    gantt.dataset.view = view.join(" ");
  }
  const redraw = () => { frame ||= requestAnimationFrame(draw); };

  function drawLegend(theme) {
    const names = chart.hasFamilies && chart.families.length <= MOST_LEGEND_FAMILIES ? chart.families : [];
    const entries = names.map(([name], family) => [name, { kind: "run", family }]);
    for (const kind of LAYERS.slice(0, -1)) if (bars.some((bar) => bar.kind === kind && bar.start < whole[1])) entries.push([kind, { kind }]);
    if (bars.some((bar) => bar.fixed)) entries.push(["begun (pale)", { kind: "run", colour: "#9cf", fixed: true }]);
    if (late.size) entries.push(["late", { kind: "run", colour: theme.paper, isLate: true }]);
    if (chart.due.length) entries.push(["due"]);
    if (chart.now) entries.push(["now", { kind: "now" }]);
    byId("legend").replaceChildren(...entries.map(([name, bar]) => {
      const item = document.createElement("li"), canvas = document.createElement("canvas");
      const context = sized(canvas, 18, 12, 3);
      const box = { now: [8, 0, 2, 12], pause: [0, 5, 18, 3] }[bar?.kind] ?? [1, 1, 16, 10];
      if (bar) drawBar(context, bar, ...box, theme);
      else drawMark(context, 9, 6, theme.ink);
      item.append(canvas, name);
      return item;
    }));
  }

  function show(start, span) {
    span = Math.min(3 * extent, Math.max(extent * 1e-6, span));
    start = Math.min(whole[1] - 0.1 * span, Math.max(whole[0] - 0.1 * span, start));
    view = [start, start + span];
    redraw();
  }
  function zoom(factor, share = 0.5) {
    const span = view[1] - view[0];
    show(view[0] + span * share * (1 - factor), span * factor);
  }
  const pan = (pixels) => show(view[0] - pixels / scaleOf(gantt.clientWidth), view[1] - view[0]);
  const showAll = () => show(whole[0], extent);

  const jobTexts = chart.jobs.map(() => "");
  for (const row of document.querySelectorAll("#orders tr[data-job]"))
    jobTexts[row.dataset.job] = [...row.cells].map((cell) => cell.textContent).join("\n").toLowerCase();

  // An order's exact name finds that order alone.
  function filter() {
    const query = search.value.trim().toLowerCase(), onlyLate = byId("only-late").checked;
    const jobs = [...chart.jobs.keys()].filter((job) => !onlyLate || late.has(job));
    const named = jobs.filter((job) => chart.jobs[job].toLowerCase() === query);
    const found = named.length ? named : jobs.filter((job) => jobTexts[job].includes(query));
    matches = query || onlyLate ? new Set(found) : null;
    byId("found").textContent = matches ? `${found.length} of ${chart.jobs.length} orders` : "";
    for (const row of jobRows) row.hidden = matches !== null && !matches.has(+row.dataset.job);
    redraw();
  }

  function showMatches() {
    const own = bars.filter((bar) => matches?.has(bar.job));
    if (!own.length) return;
    const times = chart.due.filter(([job]) => matches.has(job) && late.has(job)).map(([, time]) => time);
    const start = own.reduce((least, bar) => Math.min(least, bar.start), Math.min(...times));
    const span = own.reduce((most, bar) => Math.max(most, bar.end), start) - start;
    show(start - 0.5 * span, 2 * span || extent);
    const y = gantt.getBoundingClientRect().top + (own[0].middle + 0.7) * laneHeight;
    if (y < AXIS_HEIGHT || y > innerHeight - laneHeight) scrollBy(0, y - innerHeight / 2);
  }

  function follow(job) {
    search.value = job === undefined ? "" : chart.jobs[job];
    filter();
  }

  function barAt(event) {
    const scale = scaleOf(gantt.clientWidth), lane = event.offsetY / laneHeight - 0.7;
    const time = view[0] + (event.offsetX - gutter) / scale, reach = 1 / scale;
    if (event.offsetX < gutter) return undefined;
    return bars.findLast((bar) => bar.task >= 0 && Math.abs(bar.middle - lane) <= Math.max(bar.height / 2, 0.06)
      && bar.start - reach <= time && time <= bar.end + reach);
  }

  function describe(bar, event) {
    tip.hidden = !bar;
    if ((bar?.job ?? null) !== hovered) redraw();
    hovered = bar?.job ?? null;
    if (!bar) return;
    const headings = [...document.querySelectorAll("#tasks th")].map((cell) => cell.textContent);
    const pairs = [...taskRows[bar.task].cells].map((cell, column) => [headings[column], cell.textContent]);
    const why = document.querySelector(`#why-late tr[data-job="${bar.job}"] .prose`);
    const list = document.createElement("dl");
    for (const pair of [...pairs, ["why late", why?.textContent]].filter(([, text]) => text))
      pair.forEach((text, side) => { list.appendChild(document.createElement(side ? "dd" : "dt")).textContent = text; });
    tip.replaceChildren(list);
    tip.style.left = `${Math.max(4, Math.min(event.clientX + 16, innerWidth - tip.offsetWidth - 20))}px`;
    tip.style.top = `${Math.max(4, Math.min(event.clientY + 16, innerHeight - tip.offsetHeight - 8))}px`;
  }

  let drag = null;
  gantt.onpointerdown = (event) => {
    drag = { x: event.clientX, distance: 0 };
    gantt.setPointerCapture(event.pointerId);
  };
  gantt.onpointermove = (event) => {
    describe(drag ? undefined : barAt(event), event);
    if (!drag) return;
    pan(event.clientX - drag.x);
    drag = { x: event.clientX, distance: drag.distance + Math.abs(event.clientX - drag.x) };
  };
  gantt.onpointerup = (event) => {
    if (drag && drag.distance < 4) follow(barAt(event)?.job);
    drag = null;
  };
  gantt.onpointercancel = gantt.onpointerleave = () => {
    drag = null;
    describe();
  };
  gantt.addEventListener("wheel", (event) => {
    if (event.offsetX < gutter) return; // Over the names, the wheel scrolls the page.
    event.preventDefault();
    if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) pan(-event.deltaX);
    else zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.06 : 0.002)), (event.offsetX - gutter) / (gantt.clientWidth - gutter));
  }, { passive: false });
  gantt.onkeydown = (event) => {
    const actions = { ArrowLeft: () => pan(120), ArrowRight: () => pan(-120), "+": () => zoom(0.6),
      "=": () => zoom(0.6), "-": () => zoom(1 / 0.6), 0: showAll, Escape: follow };
    if (!event.ctrlKey && !event.metaKey) actions[event.key]?.();
  };
  search.oninput = () => {
    filter();
    if (matches?.size === 1) showMatches();
  };
  search.onkeydown = (event) => { if (event.key === "Enter") showMatches(); };
  byId("only-late").onchange = filter;
  byId("only-late").parentElement.hidden = !late.size;
  byId("zoom-in").onclick = () => zoom(0.6);
  byId("zoom-out").onclick = () => zoom(1 / 0.6);
  byId("zoom-all").onclick = showAll;
  byId("print").onclick = () => print();
  byId("theme").onclick = () => {
    root.dataset.theme = root.dataset.theme === "dark" ? "light" : "dark";
    drawLegend(THEMES[root.dataset.theme]);
    redraw();
  };
  document.querySelector("main").onclick = (event) => {
    const row = event.target.closest("tr[data-job]");
    if (!row || !getSelection().isCollapsed) return;
    follow(+row.dataset.job);
    showMatches();
  };

  // Paper gets the present view in the light theme, cut between rows into pages with an axis each.
  onbeforeprint = () => {
    const pages = [];
    for (let top = 0; top < lanes - 0.5;) {
      const fitting = chart.rows.filter(([lane]) => (lane + 1.2 - top) * laneHeight <= PRINTED_HEIGHT);
      const bottom = fitting.at(-1)[0] + 1.2, height = (bottom - top) * laneHeight;
      const canvas = document.createElement("canvas"), context = sized(canvas, PRINTED_WIDTH, height + AXIS_HEIGHT, 2);
      context.translate(0, AXIS_HEIGHT);
      drawLanes(context, PRINTED_WIDTH, height, top, THEMES.light);
      context.translate(0, -AXIS_HEIGHT);
      drawAxis(context, PRINTED_WIDTH, THEMES.light);
      pages.push(canvas);
      top = bottom;
    }
    byId("printed").replaceChildren(...pages);
    drawLegend(THEMES.light);
  };
  onafterprint = () => drawLegend(THEMES[root.dataset.theme]);
  onresize = redraw;

  byId("tools").hidden = byId("figure").hidden = false;
  drawLegend(THEMES[root.dataset.theme]);
  draw();
})();
