// The wake field: lone wakes, added as a sum of squares on a grid that is turned with the wind.

import { byId } from "../map/dom.js";
import { number } from "../map/numbers.js";
import { data } from "./data.js";

const {
  size_m: [width, height],
  types,
  type_of,
  own,
  layouts,
  colours,
  north_deg,
} = data.wakes;
const canvas = byId("field");
const slider = byId("direction");
const CELLS = 1000;
const DEEPEST = 0.6;
const cell = Math.hypot(width, height) / CELLS;
const scale = 1400 / Math.max(width, height);
const turned = Object.assign(document.createElement("canvas"), { width: CELLS, height: CELLS });
const picture = new ImageData(CELLS, CELLS);
const squares = new Float32Array(CELLS * CELLS);
// Stretched at the low end, where far wakes lie.
const shades = Array.from({ length: 1024 }, (_, i) => colours[Math.round(255 * (i / 1023) ** 0.7)]);
const stops = [0, 60, 170, 340, 560, 790, 1023].map((i) => `rgb(${shades[i]}) ${i / 10.23}%`);
byId("deficits").style.background = `linear-gradient(90deg,${stops})`;
Object.assign(canvas, { width: Math.round(width * scale), height: Math.round(height * scale) });

// `along` and `across` are in cells; across runs to the right, looking downwind.
function addWake(type, along, across) {
  const table = type.per_10000;
  const lastRow = table.length - 1;
  const lastColumn = table[0].length - 1;
  for (let i = Math.max(Math.ceil(along), 0); i < CELLS; i++) {
    const behind = (i - along) * cell;
    const half = (type.half_m + type.slope * behind) / cell;
    const row = Math.min(Math.sqrt(behind / type.length_m) * lastRow, lastRow - 1e-6);
    const near = table[row | 0];
    const far = table[(row | 0) + 1];
    const down = row % 1;
    for (let j = Math.max(Math.ceil(across - half), 0); j < Math.min(across + half, CELLS); j++) {
      const column = Math.min((0.5 - (j - across) / half / 2) * lastColumn, lastColumn - 1e-6);
      const c = column | 0;
      const aside = column - c;
      const a = near[c] + (near[c + 1] - near[c]) * aside;
      const b = far[c] + (far[c + 1] - far[c]) * aside;
      squares[j * CELLS + i] += ((a + (b - a) * down) / 1e4) ** 2;
    }
  }
}

function draw() {
  const shown = Number(document.querySelector("[name=layout]:checked")?.value ?? 0);
  const from = Number(slider.value);
  const angle = ((from + north_deg + 90) * Math.PI) / 180;
  const cos = Math.cos(angle);
  const sin = Math.sin(angle);
  const towers = layouts[shown]
    .map(([x, y]) => [x - width / 2, y - height / 2])
    .map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
  squares.fill(0);
  towers.forEach((at, i) =>
    addWake(types[type_of[shown][i]], ...at.map((metres) => metres / cell + (CELLS - 1) / 2)),
  );
  for (let p = 0; p < squares.length; p++) {
    const shade = shades[Math.min((Math.sqrt(squares[p]) / DEEPEST) * 1023, 1023) | 0];
    picture.data[4 * p] = shade[0];
    picture.data[4 * p + 1] = shade[1];
    picture.data[4 * p + 2] = shade[2];
    picture.data[4 * p + 3] = 255;
  }
  turned.getContext("2d").putImageData(picture, 0, 0);
  const pen = canvas.getContext("2d");
  const side = CELLS * cell;
  pen.setTransform(scale * cos, scale * sin, -scale * sin, scale * cos, canvas.width / 2, canvas.height / 2);
  pen.drawImage(turned, -side / 2, -side / 2, side, side);
  towers.forEach(([along, across], i) => {
    const diameter = types[type_of[shown][i]].diameter_m;
    const thickness = Math.max(diameter / 9, 2 / scale);
    pen.fillStyle = i < own[shown] ? "#1f2933" : "#c2571a";
    pen.fillRect(along - thickness / 2, across - diameter / 2, thickness, diameter);
  });
  for (const cables of document.querySelectorAll("#wakes [data-layout]")) {
    cables.setAttribute("display", Number(cables.dataset.layout) === shown ? "inline" : "none");
  }
  byId("arrow").style.rotate = `${from + north_deg}deg`;
  const power = data.wakes.power_mw[shown][from];
  const loss = Math.max(100 * (1 - power / data.wakes.free_mw[shown]), 0) || 0;
  const which = layouts.length > 1 ? ["Before, wind", "After, wind"][shown] : "Wind";
  byId("wind").textContent = `${which} from ${from}°: ${number(power, 1)} MW, wake loss ${number(loss, 1)}%`;
}

let waiting = false;
for (const input of [slider, ...document.getElementsByName("layout")]) {
  input.addEventListener("input", () => {
    if (!waiting) {
      requestAnimationFrame(() => {
        waiting = false;
        draw();
      });
    }
    waiting = true;
  });
}
draw();
