"use strict";
// Zoom, highlighting and names for each map. A view is its centre, and the map's units in one pixel.
const MARGIN = 34, STEP = 1.8, DEEPEST = 400, LINE = 15, DRAG = 4;
const AREA_A_NAME = 4500; // square pixels: with more customers in sight than this allows, their names stay hidden
const ON_PAPER = { whole: [680, 520], paired: [330, 300] };
const ruler = document.createElement("canvas").getContext("2d");

const overlap = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
const around = (x, y, width, height) =>
  ({ left: x - width / 2, right: x + width / 2, top: y - height / 2, bottom: y + height / 2 });

class RouteMap {
  constructor(svg) {
    this.svg = svg;
    this.isPaired = Boolean(svg.closest(".pair"));
    this.rows = this.isPaired ? [] : [...svg.closest("section").querySelectorAll("tr[data-route]")];
    this.routes = [...svg.querySelectorAll(".route")];
    this.places = [...svg.querySelectorAll("text")].map(text => ({
      text,
      x: Number(text.getAttribute("x")),
      y: Number(text.getAttribute("y")),
      route: text.dataset.route,
      kind: text.classList.contains("open") ? "open" : text.classList.contains("closed") ? "closed" : "customer",
    }));
    this.chosen = null;
    this.listen();
    new ResizeObserver(() => this.paper || this.refit()).observe(svg);
    this.refit();
  }

  refit() {
    [this.width, this.height] = this.paper || [this.svg.clientWidth || 960, this.svg.clientHeight || 600];
    this.whole = this.fitting(this.places);
    this.show(this.chosen && !this.paper ? this.fitting(this.pointsOf(this.chosen)) : this.whole);
  }

  pointsOf(route) {
    return Array.from(this.routes.find(each => each.dataset.route === route).querySelector("polyline").points);
  }

  fitting(points) {
    const [[left, right], [top, bottom]] = ["x", "y"].map(axis => points.reduce(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])], [Infinity, -Infinity]));
    const unit = Math.max((right - left) / (this.width - 2 * MARGIN), (bottom - top) / (this.height - 2 * MARGIN));
    return { x: (left + right) / 2, y: (top + bottom) / 2, unit: unit || 1 };
  }

  show(view) {
    const unit = Math.min(this.whole.unit, Math.max(this.whole.unit / DEEPEST, view.unit));
    const { x, y } = this.view = unit === this.whole.unit ? this.whole : { ...view, unit };
    const [width, height] = [this.width * unit, this.height * unit];
    this.svg.setAttribute("viewBox", `${x - width / 2} ${y - height / 2} ${width} ${height}`);
    this.svg.style.setProperty("--unit", unit);
    this.svg.classList.toggle("zoomed", unit < this.whole.unit);
    this.placeNames();
  }

  // The point of the map under this pixel stays there.
  zoom(factor, [left, top] = [this.width / 2, this.height / 2]) {
    const { x, y, unit } = this.view, next = Math.max(this.whole.unit / DEEPEST, unit / factor);
    this.show({ x: x + (left - this.width / 2) * (unit - next), y: y + (top - this.height / 2) * (unit - next), unit: next });
  }

  placeNames() {
    const { x, y, unit } = this.view, frame = around(this.width / 2, this.height / 2, this.width, this.height);
    for (const place of this.places) {
      [place.left, place.top] = [(place.x - x) / unit + this.width / 2, (place.y - y) / unit + this.height / 2];
      place.text.classList.remove("placed");
    }
    const inSight = this.places.filter(place => overlap(around(place.left, place.top, 1, 1), frame));
    const room = this.width * this.height / Math.max(1, inSight.length);
    const dot = Math.max(1.5, Math.min(5, Math.sqrt(room) / 16));
    this.svg.style.setProperty("--dot", dot);
    const isLit = place => this.lit && place.route === this.lit;
    const rank = place => place.kind === "open" ? 0 : isLit(place) ? 1 : place.kind === "closed" ? 2 : 3;
    const named = inSight.filter(place => rank(place) < 2 || (!this.lit && room >= AREA_A_NAME));
    const size = place => place.kind === "customer" ? 2 * dot : 12;
    const taken = named.map(place => around(place.left, place.top, size(place), size(place)));
    if (!this.paper) taken.push({ left: this.width - 114, right: this.width, top: 0, bottom: 40 }); // the buttons
    for (const place of named.sort((a, b) => rank(a) - rank(b))) this.placeName(place, size(place) / 2 + 1, taken);
  }

  placeName(place, gap, taken) {
    ruler.font = `${place.kind === "open" ? "700 " : ""}12px system-ui, sans-serif`;
    const width = (place.width ??= ruler.measureText(place.text.textContent).width + 4);
    const inward = Math.max(width / 2 + 2 - place.left, Math.min(0, this.width - 2 - width / 2 - place.left));
    const [across, down] = [gap + width / 2, gap + LINE / 2];
    const spots = [[inward, -down], [inward, down], [across, 0], [-across, 0]];
    spots.push(...[-down, down].flatMap(rise => [[width / 2, rise], [-width / 2, rise]]));
    for (const [right, below] of spots) {
      const box = around(place.left + right, place.top + below, width, LINE);
      const isInside = box.left >= 1 && box.top >= 1 && box.right < this.width && box.bottom < this.height;
      if (isInside && !taken.some(other => overlap(box, other))) {
        place.text.setAttribute("dx", right * this.view.unit);
        place.text.setAttribute("dy", (below + 4) * this.view.unit);
        place.text.classList.add("placed");
        return taken.push(box);
      }
    }
  }

  light(route) {
    this.lit = route;
    this.svg.classList.toggle("lit", Boolean(route));
    for (const each of this.routes) each.classList.toggle("chosen", each.dataset.route === route);
    this.placeNames();
  }

  choose(route) {
    this.chosen = route === this.chosen ? null : route;
    for (const row of this.rows) row.classList.toggle("chosen", row.dataset.route === this.chosen);
    this.light(this.chosen);
    this.refit();
  }

  listen() {
    for (const button of this.svg.parentNode.querySelectorAll("button")) {
      const how = button.dataset.zoom;
      button.onclick = () => how === "all" ? this.choose(null) : this.zoom(how === "in" ? STEP : 1 / STEP);
    }
    for (const row of this.rows) {
      row.onclick = () => { this.choose(row.dataset.route); this.svg.scrollIntoView({ block: "nearest" }); };
      row.onkeydown = event => { if (["Enter", " "].includes(event.key)) { event.preventDefault(); row.click(); } };
      row.onmouseenter = () => this.chosen || this.light(row.dataset.route);
      row.onmouseleave = () => this.light(this.chosen);
    }
    for (const route of this.routes) route.onclick = () => this.travelled > DRAG || this.choose(route.dataset.route);
    this.svg.ondblclick = event => this.zoom(STEP, this.pixel(event));
    // The wheel scrolls the page, until the map has been zoomed or Ctrl is held.
    this.svg.addEventListener("wheel", event => {
      if (!event.ctrlKey && this.view === this.whole) return;
      event.preventDefault();
      this.zoom(STEP ** Math.max(-0.5, Math.min(0.5, -event.deltaY / 60)), this.pixel(event));
    }, { passive: false });
    this.listenToPointers();
  }

  listenToPointers() {
    const down = new Map(), apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    this.svg.onpointerdown = event => { down.set(event.pointerId, this.pixel(event)); this.travelled = 0; };
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, event => down.delete(event.pointerId));
    addEventListener("pointermove", event => {
      if (!down.has(event.pointerId)) return;
      const from = down.get(event.pointerId), to = this.pixel(event), { x, y, unit } = this.view;
      const other = [...down.values()].find(each => each !== from);
      down.set(event.pointerId, to);
      this.travelled += apart(from, to);
      if (other) this.zoom(apart(to, other) / (apart(from, other) || 1), other);
      else this.show({ x: x - (to[0] - from[0]) * unit, y: y - (to[1] - from[1]) * unit, unit });
    });
  }

  pixel(event) {
    const box = this.svg.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  }

  print(isPrinting) {
    this.paper = isPrinting ? ON_PAPER[this.isPaired ? "paired" : "whole"] : null;
    this.light(isPrinting ? null : this.chosen);
    this.refit();
  }
}

document.body.classList.add("live");
const maps = [...document.querySelectorAll(".map svg")].map(svg => new RouteMap(svg));
let folded = [];
addEventListener("beforeprint", () => {
  folded = [...folded, ...document.querySelectorAll("details:not([open])")];
  for (const each of folded) each.open = true;
  for (const map of maps) map.print(true);
});
addEventListener("afterprint", () => {
  for (const each of folded.splice(0)) each.open = false;
  for (const map of maps) map.print(false);
});
