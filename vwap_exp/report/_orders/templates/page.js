"use strict";
// Users' text enters the page through textContent alone.
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const cells = data.columns.map(([, , values]) => values);
const everyOrder = cells[0].map((_, order) => order);
const ROWS_AT_ONCE = 500;
const collator = new Intl.Collator("en", { numeric: true });
const exact = new Intl.NumberFormat("en", { maximumSignificantDigits: 12 });
const compact = new Intl.NumberFormat("en", { notation: "compact", maximumSignificantDigits: 3 });
const formats = data.columns.map(([, digits]) => digits === null ? exact :
  new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }));
const state = { sorted: everyOrder, shown: ROWS_AT_ONCE, chosen: data.first };

function add(parent, tag, attributes = {}, text = "") {
  const space = tag === "svg" ? "http://www.w3.org/2000/svg" : parent.namespaceURI;
  const element = parent.appendChild(document.createElementNS(space, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return element;
}

// Tables

function sortedBy(items, key, direction) {
  const compare = (a, b) => typeof a === "string" ? collator.compare(a, b) : a - b;
  const keyed = items.map((item) => [key(item), item]);
  keyed.sort(([a], [b]) => (a === null) - (b === null) || (a === null ? 0 : direction * compare(a, b)));
  return keyed.map(([, item]) => item);
}

function makeSortable(table, sort) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    const text = heading.textContent;
    heading.textContent = "";
    add(heading, "button", {}, text);
    heading.onclick = () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      for (const each of headings) each.ariaSort = null;
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      sort(column, direction);
    };
  });
}

const isText = (column) => typeof cells[column][0] === "string";

function showOrders() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const matching = state.sorted.filter((order) => words.every((word) =>
    cells.some((values, column) => isText(column) && values[order].toLowerCase().includes(word))));
  const body = byId("orders").tBodies[0];
  body.replaceChildren();
  for (const order of matching.slice(0, state.shown)) {
    const row = add(body, "tr", { tabindex: 0, "aria-current": order === state.chosen });
    cells.forEach((values, column) => {
      const value = values[order];
      if (isText(column)) add(row, "td", {}, value);
      else add(row, "td", { class: "number" }, value === null ? "" : formats[column].format(value));
    });
    row.onfocus = row.onclick = () => choose(order, row);
    row.onkeydown = (event) => {
      const next = { ArrowDown: row.nextSibling, ArrowUp: row.previousSibling }[event.key];
      if (next) { event.preventDefault(); next.focus(); }
    };
  }
  byId("count").textContent = `Showing ${exact.format(body.rows.length)} of ` +
    `${exact.format(matching.length)}. Click a heading to sort, or a row for its picture.`;
  byId("more").hidden = matching.length <= state.shown;
}

// Pictures

const WIDTH = 460, HEIGHT = 230, LEFT = 58, RIGHT = 16, TOP = 8, BOTTOM = 22;
const DASHES = { VWAP: "6 3", Arrival: "2 3", Limit: "9 3 2 3" };

function panel(title, clock, values, format) {
  const figure = add(byId("panels"), "figure");
  const legend = add(figure, "figcaption");
  add(legend, "b", {}, title);
  const svg = add(figure, "svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": title });
  let low = Math.min(...values), high = Math.max(...values);
  const margin = 0.04 * (high - low) || 0.001 * Math.abs(high) || 1;
  [low, high] = [low && low - margin, high + margin];
  const width = (WIDTH - LEFT - RIGHT) / clock.length;
  const x = (bar) => LEFT + width * (bar + 0.5);
  const y = (value) => TOP + (HEIGHT - TOP - BOTTOM) * (high - value) / (high - low);

  const unit = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = unit * [1, 2, 5, 10].find((each) => (high - low) / (each * unit) <= 6);
  for (let count = 0; count < 7; count++) {
    const tick = (Math.ceil(low / step) + count) * step;
    if (!(tick <= high)) break;
    add(svg, "line", { x1: LEFT, x2: WIDTH - RIGHT, y1: y(tick), y2: y(tick), stroke: "#e6e6e6" });
    add(svg, "text", { x: LEFT - 5, y: y(tick) + 4, "text-anchor": "end" }, format.format(tick + 0));
  }
  const every = [1, 2, 3, 6, 12].find((each) => clock.length <= 7 * each) ?? 30 * Math.ceil(clock.length / 210);
  for (let bar = 0; bar < clock.length; bar += every) {
    add(svg, "text", { x: x(bar), y: HEIGHT - 6, "text-anchor": "middle" }, clock[bar]);
  }

  function key(label, look) {
    const entry = add(legend, "span");
    add(add(entry, "svg"), "line", { x1: 0, x2: 20, y1: 5, y2: 5, ...look });
    entry.append(label);
  }
  return {
    line(label, series, stroke, look = {}) {
      const points = series.map((value, bar) => [x(bar), y(value)]);
      if (points.length === 1) points.push([LEFT, y(series[0])], [WIDTH - RIGHT, y(series[0])]);
      add(svg, "polyline", { points: points.join(" "), fill: "none", stroke, ...look });
      key(label, { stroke, ...look });
    },
    bars(label, series, fill) {
      series.forEach((value, bar) => add(add(svg, "rect", {
        x: x(bar) - 0.4 * width, width: 0.8 * width, y: y(value), height: y(0) - y(value), fill,
      }), "title", {}, `${clock[bar]}, ${label}: ${exact.format(value)}`));
      key(label, { stroke: fill, "stroke-width": 8 });
    },
    dots(label, series, sizes, fill) {
      const largest = Math.max(...sizes);
      sizes.forEach((size, bar) => size && add(add(svg, "circle", {
        cx: x(bar), cy: y(series[bar]), r: 1.5 + 3.5 * Math.sqrt(size / largest), fill, opacity: 0.8,
      }), "title", {}, `${clock[bar]}: ${exact.format(size)} at ${exact.format(series[bar])}`));
      key(label, { x1: 10, x2: 10, stroke: fill, "stroke-width": 8, "stroke-linecap": "round" });
    },
  };
}

function choose(order, row) {
  state.chosen = order;
  byId("orders").querySelector("[aria-current=true]")?.setAttribute("aria-current", false);
  row?.setAttribute("aria-current", true);
  const [id, symbol, side, start, quantity] = cells.map((values) => values[order]);
  byId("chosen").textContent = `${id}: ${side} ${exact.format(quantity)} ${symbol} from ${start}`;
  byId("panels").replaceChildren();
  if (!(order in data.pictures)) {
    add(byId("panels"), "p", {}, "With so many orders, only the largest have pictures here. " +
      "In Python, result.plot(id) draws any.");
    return;
  }
  const [times, price, volume, filled, paid, levels, tenths] = JSON.parse(data.pictures[order]);
  const clock = times.split(" "), colour = data.colours[data.own];

  // A distant limit would flatten the rest.
  const near = [...price, ...paid, levels.VWAP, levels.Arrival];
  const [low, high] = [Math.min(...near), Math.max(...near)];
  const fits = (level) => 2 * low - high <= level && level <= 2 * high - low;
  const prices = panel("Price", clock, [...near, ...Object.values(levels).filter(fits)], exact);
  prices.line("Bar's price", price, "black");
  for (const [name, level] of Object.entries(levels)) {
    const label = `${name} ${exact.format(level.toPrecision(6))}`;
    prices.line(label, fits(level) ? [level] : [], "#555555", { "stroke-dasharray": DASHES[name] });
  }
  prices.dots("Fills", paid, filled, colour);

  const volumes = panel("Volume", clock, [0, ...volume, ...filled], compact);
  volumes.bars("Market", volume, "#cccccc");
  volumes.bars("Fills", filled, colour);

  const progress = panel("Done, %", clock, [0, 100], exact);
  for (const [trader, done] of Object.entries(tenths)) {
    progress.line(data.traders[trader] ?? "Market", done.map((each) => each / 10),
      data.colours[trader] ?? "black", { "stroke-width": trader === data.own ? 2.5 : 1.2 });
  }
}

data.columns.forEach(([heading], column) =>
  add(byId("orders").tHead.rows[0], "th", isText(column) ? {} : { class: "number" }, heading));
makeSortable(byId("orders"), (column, direction) => {
  state.sorted = sortedBy(everyOrder, (order) => cells[column][order], direction);
  showOrders();
});
for (const table of document.querySelectorAll("table[id^=by-]")) {
  const number = (text) => text === "" ? null : Number(text.replaceAll(",", ""));
  const key = (column) => (row) => (column ? number : String)(row.cells[column].textContent);
  makeSortable(table, (column, direction) =>
    table.tBodies[0].append(...sortedBy([...table.tBodies[0].rows], key(column), direction)));
}
byId("filter").oninput = showOrders;
byId("more").onclick = () => { state.shown += ROWS_AT_ONCE; showOrders(); };
showOrders();
choose(state.chosen, byId("orders").querySelector("[aria-current=true]"));
