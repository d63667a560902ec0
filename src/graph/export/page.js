// @ts-check

/**
 * @typedef {{id: string, link: string, platforms?: string[]}} Dependency
 * @typedef {{id: string, name: string, kind: string, status: "source" | "binary" | "prebuilt" | "pruned",
 *   product?: string, project?: string, package?: string, path?: string,
 *   platforms: Record<string, string>, tags: string[], dependencies: Dependency[]}} Facts
 * @typedef {Facts & {uses: Edge[], usedBy: Edge[]}} Item
 * @typedef {{from: Item, to: Item, note: string}} Edge
 * @typedef {{element: HTMLElement, column: number, position: number, left: Slot[], right: Slot[]}} Slot
 */

/** With more edges than this, only those of the item under the pointer are drawn. */
const MAX_EDGES = 120;
const MAX_ITEMS = 60;
const STATUSES = {
  source: "source",
  binary: "cached binary",
  prebuilt: "prebuilt or SDK",
  pruned: "nothing to build",
};

/** @param {string} id */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
const search = /** @type {HTMLInputElement} */ (byId("search"));
/** @type {{workspace: string, nodes: Facts[]}} */
const graph = JSON.parse(byId("data").textContent ?? "");
/** @type {Map<string, Item>} */
const byName = new Map(graph.nodes.map((node) => [node.id, { ...node, uses: [], usedBy: [] }]));
/** @param {Item} item */
const isTest = (item) => Number(item.product?.endsWith("-tests") === true);
const items = [...byName.values()].sort((a, b) => isTest(a) - isTest(b));
for (const from of items) {
  for (const { id, link, platforms = [] } of from.dependencies) {
    const note = [...platforms, ...(link === "required" ? [] : [`link: ${link}`])].join(", ");
    const edge = { from, to: /** @type {Item} */ (byName.get(id)), note };
    from.uses.push(edge);
    edge.to.usedBy.push(edge);
  }
}

/** @type {Item | undefined} */
let selected;
/** @type {Map<Item, Slot>} */
let slots = new Map();
/** The edges between the items shown, each with the slots it passes. @type {Map<Edge, Slot[]>} */
let routes = new Map();
let crowded = false;

/** @param {string} tag @param {string} className @param {(string | HTMLElement)[]} children */
function make(tag, className, ...children) {
  const element = document.createElement(tag);
  element.className = className;
  element.append(...children);
  return element;
}

/** @param {Item} item @param {string} caption */
function button(item, caption) {
  const element = make("button", `node ${item.status}`, item.name, make("small", "", caption));
  element.title = `${item.name}: ${item.product ?? item.kind}, ${STATUSES[item.status]}`;
  element.ariaPressed = String(item === selected);
  element.onclick = () => show(item === selected ? undefined : item, "");
  return element;
}

/** @param {Item} item */
const below = (item) => item.uses.map((edge) => edge.to);
/** @param {Item} item */
const above = (item) => item.usedBy.map((edge) => edge.from);

/** The item and all that can be reached from it. @param {Item} item @param {typeof below} step */
function reach(item, step) {
  const reached = new Set([item]);
  for (const next of reached) for (const other of step(next)) reached.add(other);
  return reached;
}

/** @param {Item[]} shown */
function edgesAmong(shown) {
  const among = new Set(shown);
  return shown.flatMap((item) => item.uses).filter((edge) => among.has(edge.to));
}

/** @param {Item[]} shown */
const isCrowded = (shown) => shown.length > MAX_ITEMS || edgesAmong(shown).length > MAX_EDGES;

/** Puts each item one column to the left of its leftmost dependency. @param {Edge[]} edges */
function assignColumns(edges) {
  const waiting = new Map([...slots.values()].map((slot) => [slot, 0]));
  const parents = new Map([...slots.values()].map((slot) => [slot, /** @type {Slot[]} */ ([])]));
  for (const edge of edges) {
    waiting.set(slotOf(edge.from), (waiting.get(slotOf(edge.from)) ?? 0) + 1);
    parents.get(slotOf(edge.to))?.push(slotOf(edge.from));
  }
  const ready = [...slots.values()].filter((slot) => waiting.get(slot) === 0);
  for (const slot of ready) {
    for (const parent of parents.get(slot) ?? []) {
      parent.column = Math.max(parent.column, slot.column + 1);
      waiting.set(parent, (waiting.get(parent) ?? 0) - 1);
      if (waiting.get(parent) === 0) ready.push(parent);
    }
  }
}

/** @param {Item} item */
const slotOf = (item) => /** @type {Slot} */ (slots.get(item));
/** @param {HTMLElement} element @returns {Slot} */
const newSlot = (element, column = 0) => ({ element, column, position: 0, left: [], right: [] });

/** Keeps a lane free in each column that the edge crosses. @param {Edge} edge */
function route(edge) {
  const [from, to] = [slotOf(edge.from), slotOf(edge.to)];
  const length = crowded ? 0 : from.column - to.column - 1;
  const lanes = Array.from({ length }, (_, step) => newSlot(make("div", "lane"), from.column - 1 - step));
  const way = [from, ...lanes, to];
  way.reduce((left, right) => {
    left.right.push(right);
    right.left.push(left);
    return right;
  });
  return way;
}

/** Moves each slot towards its neighbours, so that few edges cross. @param {Slot[][]} columns */
function untangle(columns) {
  for (let pass = 0; pass < 9; pass++) {
    for (const column of pass % 2 ? columns : columns.toReversed()) {
      for (const slot of column) {
        const near = pass % 2 ? slot.right : slot.left;
        if (near.length) slot.position = near.reduce((sum, other) => sum + other.position, 0) / near.length;
      }
      column.sort((a, b) => a.position - b.position);
      for (const [index, slot] of column.entries()) slot.position = index - (column.length - 1) / 2;
    }
  }
}

/** @param {Item[]} shown */
function layOut(shown) {
  crowded = isCrowded(shown);
  slots = new Map(shown.map((item) => [item, newSlot(button(item, item.product ?? item.kind))]));
  for (const [item, { element }] of slots) {
    element.onpointerenter = element.onfocus = () => highlight(item);
    element.onpointerleave = element.onblur = () => highlight(selected);
  }
  const edges = edgesAmong(shown);
  assignColumns(edges);
  routes = new Map(edges.map((edge) => [edge, route(edge)]));
  /** @type {Slot[][]} */
  const columns = [];
  for (const slot of new Set([...slots.values(), ...[...routes.values()].flat()])) {
    columns[slot.column] ??= [];
    columns[slot.column].push(slot);
  }
  if (!crowded) untangle(columns);
  const elements = columns.map((column) => make("div", "column", ...column.map((slot) => slot.element)));
  byId("canvas").classList.toggle("crowded", crowded);
  byId("columns").replaceChildren(...elements.toReversed());
}

/** @param {Slot[]} way */
function curve(way) {
  const boxes = way.map(({ element: box }) => ({
    left: box.offsetLeft + byId("columns").offsetLeft,
    width: box.offsetWidth,
    y: box.offsetTop + box.offsetHeight / 2 + byId("columns").offsetTop,
  }));
  const steps = boxes.slice(1).map((to, index) => {
    const from = boxes[index];
    const [start, end] = [from.left + from.width, to.left - 6];
    const middle = (start + end) / 2;
    return `${index ? "L" : "M"}${start} ${from.y}C${middle} ${from.y} ${middle} ${to.y} ${end} ${to.y}h6`;
  });
  return steps.join("");
}

/** Draws the edges, and fades all that has nothing to do with the item. @param {Item} [item] */
function highlight(item) {
  const near = item && slots.has(item) ? new Set([item, ...below(item), ...above(item)]) : undefined;
  const paths = [...routes].flatMap(([edge, way]) => {
    const lit = edge.from === item || edge.to === item;
    if (crowded && !lit) return [];
    const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
    path.setAttribute("class", `edge ${lit ? "lit" : ""} ${edge.note ? "special" : ""}`);
    path.setAttribute("d", curve(way));
    return [path];
  });
  byId("edges").replaceChildren(...paths);
  for (const [other, slot] of slots) slot.element.classList.toggle("faded", near?.has(other) === false);
}

/** @param {Item} item */
function details(item) {
  const facts = Object.entries({
    Status: STATUSES[item.status],
    Product: item.product ?? item.kind,
    Project: item.project,
    Package: item.package,
    Path: item.path,
    Platforms: Object.entries(item.platforms)
      .map((entry) => entry.join(" "))
      .join(", "),
    Tags: item.tags.join(", "),
  }).flatMap(([term, text]) => (text ? [make("dt", "", term), make("dd", "", text)] : []));
  /** @param {string} title @param {Edge[]} edges @param {"from" | "to"} end @param {number} all */
  const list = (title, edges, end, all) => [
    make("h3", "", `${title} `, make("small", "", `${edges.length} directly, ${all} in all`)),
    ...edges.map((edge) => button(edge[end], edge.note)),
  ];
  return [
    make("h2", "", item.name),
    make("dl", "", ...facts),
    ...list("Depends on", item.uses, "to", reach(item, below).size - 1),
    ...list("Used by", item.usedBy, "from", reach(item, above).size - 1),
  ];
}

/** @param {string} query */
function matching(query) {
  const words = query.toLowerCase().split(/\s+/);
  return items.filter((item) => {
    const tags = item.tags.map((tag) => `tag:${tag}`);
    const text = [item.name, item.product ?? item.kind, `is:${item.status}`, ...tags].join(" ").toLowerCase();
    return words.every((word) => text.includes(word));
  });
}

/** In a large graph, selecting an item leaves only it and its neighbours.
 * @param {Item | undefined} item @param {string} query */
function show(item, query) {
  selected = item;
  search.value = query;
  const near = item && isCrowded(items) ? new Set([item, ...above(item), ...below(item)]) : undefined;
  const shown = near ? items.filter((other) => near.has(other)) : matching(query);
  byId("details").hidden = !item;
  byId("details").replaceChildren(...(item ? details(item) : []));
  byId("reset").hidden = !item && !query;
  layOut(shown);
  const number = shown.length === items.length ? `All ${items.length}` : `${shown.length} of ${items.length}`;
  byId("summary").textContent = `${number} shown${crowded ? "; point at one to see its edges" : ""}`;
  if (item) slotOf(item).element.focus();
  highlight(item);
}

document.title = `${graph.workspace} · forge graph`;
byId("title").textContent = graph.workspace;
for (const [status, label] of Object.entries(STATUSES)) {
  const { length } = items.filter((item) => item.status === status);
  const key = make("button", `node ${status}`, `${label} · ${length}`);
  key.onclick = () => show(undefined, `is:${status}`);
  byId("legend").append(key);
}
search.oninput = () => show(undefined, search.value);
byId("reset").onclick = () => show(undefined, "");
document.onkeydown = (event) => {
  const typing = event.target === search;
  if (event.key === "Escape") show(undefined, "");
  else if (event.key === "Enter" && typing && search.value) {
    const found = matching(search.value);
    const exact = found.find((item) => item.name.toLowerCase() === search.value.toLowerCase());
    if (found.length) show(exact ?? found[0], "");
  } else if (event.key === "/" && !typing) search.focus();
  else return;
  event.preventDefault();
};
show(undefined, "");
