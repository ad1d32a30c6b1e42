// The map: a dot for each place, the route, and as many labels as there is room for.

import { $, h, remembered } from "./dom.js";
import { condition, tone } from "./words.js";

const MOST_LABELS = 70;
const colour = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
const spot = (place) => [place.lat, place.lon];
const overlap = (a, b) => a.x < b.x + b.w && b.x < a.x + a.w && a.y < b.y + b.h && b.y < a.y + a.h;

export function createMap(state, onPick) {
  const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
  const map = L.map("map", { zoomControl: false, attributionControl: false, zoomSnap: 0.25, maxZoom: 19, zoomAnimation: !calm });
  map.setView([0, 0], 2);
  L.control.zoom({ position: "topleft" }).addTo(map);
  L.control.scale({ position: "bottomright", imperial: false }).addTo(map);
  const canvas = L.canvas({ tolerance: 8 });
  const [dots, route, pins, labels] = [0, 1, 2, 3].map(() => L.layerGroup().addTo(map));
  const ruler = document.createElement("canvas").getContext("2d");
  let moved = false; // once the user has chosen a view, it is theirs

  const marker = (place, node, options) =>
    L.marker(spot(place), { icon: L.divIcon({ html: node, className: "", iconSize: [0, 0] }), keyboard: false, ...options });
  const stops = () => state.plan?.stops ?? [];
  const ends = () => state.plan?.days.flatMap((day) => [day.start, day.end]) ?? [];

  function drawDots() {
    dots.clearLayers();
    const fills = Object.fromEntries(["open", "doubtful", "closed"].map((name) => [name, colour(name)]));
    const style = { renderer: canvas, radius: state.places.size > 300 ? 4 : 6, weight: 2, color: colour("card"), fillOpacity: 1 };
    for (const place of state.places.values()) {
      L.circleMarker(spot(place), { ...style, fillColor: fills[tone(place)] }).on("click", () => onPick(place.poi)).addTo(dots);
    }
  }

  function drawRoute() {
    route.clearLayers();
    pins.clearLayers();
    if (!state.plan || state.plan.status === "cancelled") return;
    const line = (from, to, kind) => {
      for (const className of ["casing", `way ${kind}`]) L.polyline(arc(from, to), { className, interactive: false }).addTo(route);
    };
    for (const day of state.days) {
      let from = day.start;
      for (const stop of day.stops) {
        line(from, stop, stop.state === "planned" ? "ahead" : "behind");
        from = stop;
      }
      line(from, day.end, state.plan.status === "finished" ? "behind" : "home");
    }
    for (const end of ends()) marker(end, h("span.pin.base"), { interactive: false }).addTo(pins);
    stops().forEach((stop, index) => {
      const pin = h(`span.pin.${stop.state}`, { title: stop.name }, index + 1);
      marker(stop, pin, { zIndexOffset: 500 }).on("click", () => onPick(stop.poi)).addTo(pins);
    });
  }

  /** Stops first, then trouble, then the best places: each takes the first free side of its dot. */
  function drawLabels() {
    labels.clearLayers();
    const [size, view] = [map.getSize(), map.getBounds()];
    const planned = new Set(stops().map((stop) => stop.poi));
    const rank = (place) => (place.poi === state.picked) * 4 + planned.has(place.poi) * 2 + (tone(place) !== "open");
    const box = (place, radius) => {
      const { x, y } = map.latLngToContainerPoint(spot(place));
      return { x: x - radius, y: y - radius, w: radius * 2, h: radius * 2 };
    };
    const shown = [...state.places.values()].filter((place) => view.contains(spot(place)));
    shown.sort((a, b) => rank(b) - rank(a) || b.score - a.score).splice(MOST_LABELS);
    const taken = [...[...stops(), ...ends()].map((place) => box(place, 13)), ...coveredAreas()];
    const others = shown.map((place) => box(place, 5));
    ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;
    for (const place of shown) {
      const [note, gap] = [condition(place), planned.has(place.poi) ? 17 : 10];
      const w = Math.min(170, Math.max(ruler.measureText(place.name).width, ruler.measureText(note).width * 0.92)) + 4;
      const height = note ? 29 : 16;
      const { x, y } = box(place, 0);
      const sides = [["left", gap, -height / 2], ["right", -gap - w, -height / 2], ["center", -w / 2, gap - 2], ["center", -w / 2, 2 - gap - height]];
      const fits = (obstacles) => ([, dx, dy]) =>
        x + dx > 0 && x + dx + w < size.x && !obstacles.some((other) => overlap({ x: x + dx, y: y + dy, w, h: height }, other));
      const side = sides.find(fits([...taken, ...others])) ?? (rank(place) > 1 && sides.find(fits(taken)));
      if (!side) continue;
      const [textAlign, dx, dy] = side;
      taken.push({ x: x + dx, y: y + dy, w, h: height });
      const style = { left: `${dx}px`, top: `${dy}px`, width: `${w}px`, textAlign };
      const kind = place.poi === state.picked ? "picked" : planned.has(place.poi) ? "stop" : "";
      const label = h(`span.label.${kind}`, { style }, h("b", {}, place.name), note && h(`small.${tone(place)}`, {}, note));
      marker(place, label).on("click", () => onPick(place.poi)).addTo(labels);
    }
  }

  function coveredAreas() {
    const frame = $("#map").getBoundingClientRect();
    return ["#news", "#map-tools", "#legend", ".leaflet-control-zoom"]
      .map((selector) => $(selector).getBoundingClientRect())
      .map((area) => ({ x: area.x - frame.x, y: area.y - frame.y, w: area.width, h: area.height }));
  }

  function fit() {
    moved = false;
    const wanted = stops().length > 1 ? [...stops(), ...ends()] : [...state.places.values(), ...ends()];
    if (!wanted.length) return;
    const roomy = map.getSize().x > 700;
    const padding = roomy ? { paddingTopLeft: [110, 80], paddingBottomRight: [state.plan ? 330 : 110, 70] } : { padding: [44, 40] };
    map.fitBounds(wanted.map(spot), { ...padding, maxZoom: 17.5, animate: false });
  }

  function draw() {
    if (!moved && stops().some((stop) => !map.getBounds().contains(spot(stop)))) fit();
    drawDots();
    drawRoute();
    drawLabels();
  }

  function offerStreets({ url, on }, onToggle) {
    const tiles = L.tileLayer(url, { maxZoom: 19 });
    const show = (wanted) => {
      wanted ? tiles.addTo(map) : tiles.remove();
      $("#streets").setAttribute("aria-pressed", wanted);
      onToggle(wanted);
    };
    $("#streets").hidden = false;
    $("#streets").onclick = () => {
      remembered("localStorage", "streets", !map.hasLayer(tiles));
      show(!map.hasLayer(tiles));
    };
    show((remembered("localStorage", "streets") ?? String(on)) === "true");
  }

  map.on("moveend", drawLabels);
  for (const gesture of ["pointerdown", "wheel", "keydown"]) $("#map").addEventListener(gesture, () => (moved = true), true);
  $("#fit").onclick = fit;
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  new ResizeObserver(() => {
    map.invalidateSize();
    if (!moved) fit();
  }).observe($("#map"));
  return { draw, fit, offerStreets, reveal: (place) => map.panInside(spot(place), { padding: [60, 60] }) };
}

/** A slight curve, so that the way there and the way back stay apart and nobody takes it for a street. */
function arc(from, to) {
  const squeeze = Math.max(Math.cos((from.lat * Math.PI) / 180), 0.01);
  const [north, east] = [to.lat - from.lat, to.lon - from.lon];
  return Array.from({ length: 17 }, (_, step) => {
    const along = step / 16;
    const bulge = 0.3 * along * (1 - along);
    return [from.lat + north * along + east * squeeze * bulge, from.lon + east * along - (north / squeeze) * bulge];
  });
}
