"use strict";
const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const number = (value, digits = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });

// What the map says of a turbine, a substation or a house.
function describeTurbine(turbine) {
  const state = turbine.stays ?? turbine.change, lines = [turbine.name + (state ? ` (${state})` : "")];
  if (data.has_types) lines.push(turbine.turbine);
  if (turbine.change !== "dropped") {
    lines.push(`${number(turbine.aep_mwh)} MWh, wake loss ${number(turbine.wake_loss_percent, 2)}%`);
  }
  if (turbine.initial_mwh !== null) {
    lines.push(`Before: ${number(turbine.initial_mwh)} MWh, ${number(turbine.initial_loss_percent, 2)}%`);
  }
  if (turbine.change === "dropped") return lines;
  if (turbine.moved_m !== null) lines.push(`Moved ${number(turbine.moved_m)} m`);
  if (turbine.cable) lines.push(turbine.cable);
  if (turbine.mode_day !== "normal" || turbine.mode_night !== "normal") {
    lines.push(`${turbine.mode_day} by day, ${turbine.mode_night} by night`);
  }
  if (turbine.class_needed) lines.push(`Needs class ${turbine.class_needed}`);
  return [...lines, ...turbine.breaches];
}

function describeSubstation({ name, feeders, load_mw, breaches }) {
  return [`Substation ${name}`, `${number(load_mw, 1)} MW on ${feeders} feeder${feeders === 1 ? "" : "s"}`, ...breaches];
}

function describeHouse(row) {
  const [name, ...cells] = row.cells, headings = byId("houses").tHead.rows[0].cells;
  const figures = cells.filter((cell) => cell.textContent).map((cell) => `${headings[cell.cellIndex].textContent}: ${cell.textContent}`);
  return [name.textContent, ...figures];
}

// The map: zoom, pan, the choice of layout, and the figures of whatever is under the pointer.
(() => {
  const map = byId("map"), tip = byId("tip"), MOST_ZOOM = 60;
  const [, , width, height] = map.getAttribute("viewBox").split(" ").map(Number);
  const markers = [...map.querySelectorAll("[data-turbine]")];
  const houses = [...map.querySelectorAll("[data-house]")], houseRows = [...(byId("houses")?.tBodies[0].rows ?? [])];
  const substations = [...map.querySelectorAll("[data-substation]")];
  const radius = Number(map.querySelector(".after circle").getAttribute("r"));
  const view = { x: 0, y: 0, zoom: 1 }, pointers = new Map();
  const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
  const svgElement = (tag) => document.createElementNS(map.namespaceURI, tag);
  const names = map.appendChild(svgElement("g"));
  names.classList.add("names");
  const placeOf = (marker) => [marker.cx ?? marker.x, marker.cy ?? marker.y].map((length) => length.baseVal.value);
  [...markers, ...substations].forEach((marker) => marker.querySelector("title")?.remove());

  function draw() {
    if (!map.getBoundingClientRect().width) return; // as while a window is resized for print
    view.x = clamp(view.x, 0, width - width / view.zoom);
    view.y = clamp(view.y, 0, height - height / view.zoom);
    map.setAttribute("viewBox", `${view.x} ${view.y} ${width / view.zoom} ${height / view.zoom}`);
    map.classList.toggle("zoomed", view.zoom > 1);
    const pixel = width / view.zoom / map.getBoundingClientRect().width, mode = map.dataset.mode;
    const r = Math.max(Math.min(radius, 9 * pixel), radius / view.zoom);
    for (const marker of map.querySelectorAll("circle[data-turbine]")) marker.setAttribute("r", mode === "both" && marker.closest(".before") ? r / 2 : r);
    for (const marker of map.querySelectorAll(".neighbors circle")) marker.setAttribute("r", 0.6 * r);
    for (const glyph of map.querySelectorAll("defs > g")) glyph.setAttribute("transform", `scale(${r})`);
    drawNames(mode === "before" ? ".before" : ".after", r, pixel);
    const quarter = width / view.zoom / 4, power = 10 ** Math.floor(Math.log10(quarter));
    const bar = [5, 2, 1].map((step) => step * power).find((metres) => metres <= quarter);
    byId("scale").style.width = `${(25 * bar) / quarter}%`;
    byId("scale").textContent = `${number(bar)} m`;
  }

  function drawNames(group, r, pixel) {
    names.replaceChildren();
    names.setAttribute("font-size", 11 * pixel);
    const turbines = data.gap_m / pixel > 52 ? map.querySelectorAll(`${group} circle`) : [];
    for (const marker of [...turbines, ...substations]) {
      const { turbine, substation } = marker.dataset, [x, y] = placeOf(marker);
      const text = names.appendChild(svgElement("text")), { name } = data.turbines[turbine] ?? data.substations[substation];
      text.textContent = name.length > 16 ? `${name.slice(0, 15)}…` : name;
      text.setAttribute("x", x);
      text.setAttribute("y", y - (substation ? 1.5 : 1) * r - 3 * pixel);
    }
  }

  // `at` is the place that stays put, in shares of the map's width and height.
  function zoomBy(factor, at = [0.5, 0.5]) {
    const zoom = clamp(view.zoom * factor, 1, MOST_ZOOM), shrink = 1 / view.zoom - 1 / zoom;
    Object.assign(view, { x: view.x + at[0] * width * shrink, y: view.y + at[1] * height * shrink, zoom });
    tip.hidden = true;
    draw();
  }

  function shareOf(event) {
    const box = map.getBoundingClientRect();
    return [(event.clientX - box.left) / box.width, (event.clientY - box.top) / box.height];
  }

  function nearestMarker(event) {
    const [sx, sy] = shareOf(event), pixel = width / view.zoom / map.getBoundingClientRect().width;
    const x = view.x + (sx * width) / view.zoom, y = view.y + (sy * height) / view.zoom;
    const hidden = { before: ".after", after: ".before" }[map.dataset.mode];
    let nearest = null, least = 18 * pixel;
    for (const marker of [...houses, ...substations, ...markers]) {
      const [east, south] = placeOf(marker), distance = Math.hypot(east - x, south - y);
      if (distance <= least && !(hidden && marker.closest(hidden))) [nearest, least] = [marker, distance];
    }
    return nearest;
  }

  function describe({ turbine, substation, house }) {
    if (house) return describeHouse(houseRows[house]);
    return substation ? describeSubstation(data.substations[substation]) : describeTurbine(data.turbines[turbine]);
  }

  function point(event) {
    const nearest = nearestMarker(event), [sx, sy] = shareOf(event);
    for (const marker of markers) marker.classList.toggle("chosen", marker.dataset.turbine === nearest?.dataset.turbine);
    tip.hidden = !nearest;
    if (tip.hidden) return;
    tip.textContent = describe(nearest.dataset).join("\n");
    const box = map.getBoundingClientRect(), left = sx * box.width - tip.offsetWidth / 2;
    tip.style.left = `${clamp(left, 0, Math.max(box.width - tip.offsetWidth, 0))}px`;
    tip.style.top = `${sy * box.height + (sy > 0.4 ? -tip.offsetHeight - 18 : 22)}px`;
  }

  map.addEventListener("pointerdown", (event) => {
    pointers.set(event.pointerId, shareOf(event));
    if (event.isTrusted) map.setPointerCapture(event.pointerId);
    point(event);
  });
  map.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId), now = shareOf(event);
    if (!last) return point(event);
    pointers.set(event.pointerId, now);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const gap = (at) => Math.hypot((at[0] - other[0]) * width, (at[1] - other[1]) * height) + 1e-6;
      return zoomBy(gap(now) / gap(last), other);
    }
    if (view.zoom === 1) return;
    view.x -= ((now[0] - last[0]) * width) / view.zoom;
    view.y -= ((now[1] - last[1]) * height) / view.zoom;
    zoomBy(1);
  });
  for (const type of ["pointerup", "pointercancel"]) {
    map.addEventListener(type, (event) => pointers.delete(event.pointerId));
  }
  map.addEventListener("pointerleave", (event) => (tip.hidden ||= event.pointerType === "mouse"));
  map.addEventListener("wheel", (event) => {
    if (view.zoom === 1 && event.deltaY >= 0) return; // the page scrolls on
    event.preventDefault();
    zoomBy(Math.exp(-0.004 * clamp(event.deltaY * (event.deltaMode ? 30 : 1), -80, 80)), shareOf(event));
  }, { passive: false });
  byId("zoom-in").addEventListener("click", () => zoomBy(1.6));
  byId("zoom-out").addEventListener("click", () => zoomBy(1 / 1.6));
  byId("zoom-reset").addEventListener("click", () => zoomBy(0));
  for (const input of document.getElementsByName("mode")) {
    if (input.checked) map.dataset.mode = input.value;
    input.addEventListener("change", () => {
      map.dataset.mode = input.value;
      zoomBy(1);
    });
  }
  // The key switches lines on and off, and chooses the map beneath.
  const switches = [...document.querySelectorAll("[data-shows]")];
  function showLayers() {
    for (const { dataset, checked } of switches) {
      for (const layer of map.querySelectorAll(`[data-layer=${dataset.shows}]`)) {
        layer.setAttribute("display", checked ? "inline" : "none");
      }
    }
  }
  switches.forEach((input) => input.addEventListener("change", showLayers));
  showLayers();
  new ResizeObserver(draw).observe(map.parentElement);
})();
