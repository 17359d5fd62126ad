// Draws the runs that _ext/book/explorer.py computed. No step of the algorithm is worked out here.
"use strict";
(() => {
  const data = JSON.parse(document.getElementById("explorer-data").textContent);
  const find = (selector) => document.querySelector(`#explorer ${selector}`);
  const control = (name) => find(`[name="${name}"]`);
  const example = () => data.examples[control("example").value];

  function add(parent, tag, attributes = {}, text = "") {
    const element = document.createElementNS(parent.namespaceURI, tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return parent.appendChild(element);
  }

  function offer(name, options) {
    control(name).replaceChildren(...options.map(([value, text]) => new Option(text, value)));
  }

  // An emptied SVG, with pens that take the data's coordinates.
  function canvas(selector, place) {
    const svg = find(selector);
    svg.replaceChildren();
    return {
      svg,
      line: (points, kind) => add(svg, "polyline", { class: kind, points: points.map(place).join(" ") }),
      dot(point, kind, r) {
        const [cx, cy] = place(point);
        add(svg, "circle", { class: kind, cx, cy, r });
      },
      text(point, text, dx, dy, anchor = "middle") {
        const [x, y] = place(point);
        add(svg, "text", { x: x + dx, y: y + dy, "text-anchor": anchor }, text);
      },
    };
  }

  function extent(points, axis) {
    const values = points.map((point) => point[axis]);
    return [Math.min(...values), Math.max(...values)];
  }

  function drawMap(run, k) {
    const { outline, levels } = example().pictures[control("l").value];
    const [[left, right], [bottom, top]] = [extent(outline, 0), extent(outline, 1)];
    const scale = Math.min(320 / (right - left), 260 / (top - bottom));
    const pen = canvas(".map", ([x, y]) => [
      170 + scale * (x - (left + right) / 2),
      140 - scale * (y - (bottom + top) / 2),
    ]);
    const past = run.slice(0, k + 1).map((step) => step.x);
    pen.line(outline, "set");
    for (const level of levels) pen.line(level, "level");
    pen.dot(example().minimiser, "optimum", 6);
    pen.line(past, "trail");
    pen.line([run[k].x, run[k].next], "trail ahead");
    for (const point of past) pen.dot(point, "past", 2.5);
    pen.dot(run[k].next, "taken", 3.5);
    pen.dot(run[k].x, "here", 5);
  }

  function ticks(end) {
    const unit = 10 ** Math.floor(Math.log10(end / 2));
    const gap = unit * [1, 2, 5, 10].find((factor) => end / (unit * factor) <= 5);
    return Array.from({ length: Math.floor(end / gap) + 1 }, (_, i) => Number((i * gap).toPrecision(3)));
  }

  function drawRay({ curve, parabola, taken, marks }) {
    const inside = curve.filter(([, change]) => change !== null);
    const end = curve.at(-1)[0];
    const depth = -extent(inside, 1)[0];
    const [low, high] = [-1.1 * depth, 0.35 * depth];
    const pen = canvas(".ray", ([t, change]) => [
      44 + (284 * t) / end,
      26 + (214 * (high - Math.min(change, high))) / (high - low),
    ]);
    pen.line([[0, high], [0, low], [end, low]], "axis");
    pen.line([[0, 0], [end, 0]], "level");
    for (const t of ticks(end)) pen.text([t, low], t, 0, 16);
    for (const fall of ticks(-low)) pen.text([0, -fall], fall ? `−${fall}` : 0, -6, 4, "end");
    pen.text([end / 2, low], "step length t", 0, 35);
    pen.text([end / 2, high], "change of g along the ray", 0, -10);
    Object.entries(marks).forEach(([name, t], i) => {
      pen.line([[t, low], [t, high]], "level ahead");
      pen.text([t, low], name, 3, -6 - 15 * i, "start");
    });
    // Past the boundary g is infinite, so the curve leaves through the top.
    const leaves = curve.findIndex(([, change]) => change === null || change > high);
    pen.line(leaves < 0 ? curve : [...curve.slice(0, leaves), [curve[leaves][0], high]], "curve");
    pen.line(parabola, "trail");
    pen.dot(taken, "taken", 4.5);
  }

  function fillTables({ numbers, claims }) {
    const [list, body] = [find(".numbers"), find("tbody")];
    list.replaceChildren();
    for (const [name, value] of Object.entries(numbers)) {
      const pair = add(list, "div");
      add(pair, "dt", {}, name);
      add(pair, "dd", {}, value);
    }
    body.replaceChildren();
    claims.forEach(([verdict, sides, margin], i) => {
      const row = add(body, "tr", { "data-verdict": verdict });
      add(add(row, "td"), "a", { href: data.claims[i][1] }, data.claims[i][0]);
      add(row, "td", {}, verdict === "holds" ? sides : `${verdict}: ${sides}`);
      add(row, "td", {}, margin);
    });
  }

  function show(wanted) {
    const run = example().runs[["start", "l", "rule"].map((name) => control(name).value).join("|")];
    const last = run.length - 1;
    const k = Math.max(0, Math.min(wanted, last));
    control("k").max = last;
    control("k").value = k;
    control("back").disabled = k === 0;
    control("next").disabled = k === last;
    find("output").textContent = `k = ${k}`;
    drawMap(run, k);
    drawRay(run[k].ray);
    fillTables(run[k]);
  }

  function chooseExample() {
    offer("start", example().starts.map((start) => [start, `(${start})`]));
    offer("l", example().ls.map((l, i) => [l, i ? `l = ${l}` : `l = ${l} = m + 1`]));
    find(".about").textContent = example().text;
    show(0);
  }

  const move = (by) => () => show(Number(control("k").value) + by);
  offer("example", data.examples.map(({ title }, i) => [i, title]));
  offer("rule", Object.entries(data.rules));
  control("example").addEventListener("change", chooseExample);
  for (const name of ["start", "l", "rule"]) control(name).addEventListener("change", () => show(0));
  control("k").addEventListener("input", move(0));
  control("back").addEventListener("click", move(-1));
  control("next").addEventListener("click", move(1));
  chooseExample();
})();
