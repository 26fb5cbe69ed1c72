// What the newest answer says, beside the baseline's.

import { clamp, number, signed } from "../../report/page/map/numbers.js";
import { byName, originOf, remembered } from "./drafts.js";
import { site, store } from "./store.js";

export const isEstimate = (key) => !store.isCurrent || store.answer.estimated.includes(key);
export const isRoughChange = (key) => isEstimate(key) || Boolean(store.baseline?.estimated.includes(key));
export const isKnown = (value) => value !== null && value !== undefined;

// An estimate is marked in the text itself, so that it is one wherever the text goes.
export const marked = (text, isRough) => (isRough ? `≈ ${text}` : text);

export const houseIndex = remembered(({ houses }) => new Map(houses.map(({ name }, i) => [name, i])));

// The breaches of an answer, by the name of each turbine that has a part in them.
export const breachesByTurbine = remembered(({ breaches }) => {
  const found = new Map();
  for (const breach of breaches) {
    for (const name of breach.turbines) found.set(name, [...(found.get(name) ?? []), breach]);
  }
  return found;
});

export const brokenOf = ({ breaches }) => breaches.filter(({ waived }) => !waived);

// Return "broken", "waived" or null.
export function standingOf(name) {
  const breaches = store.answer && breachesByTurbine(store.answer).get(name);
  if (!breaches) return null;
  return breaches.every(({ waived }) => waived) ? "waived" : "broken";
}

// Return the texts of a turbine's figures, which are empty until it has an answer.
export function readTurbine(turbine) {
  const { answer, baseline } = store;
  const now = answer && byName(answer).get(turbine.name);
  const origin = originOf(turbine);
  const before = origin && baseline && byName(baseline).get(origin.name);
  const moved = origin ? Math.hypot(turbine.x - origin.x, turbine.y - origin.y) : 0;
  const hasEnergy = isKnown(now?.net_mwh);
  const isRough = isEstimate("net_mwh");
  return {
    net: hasEnergy ? marked(number(now.net_mwh), isRough) : "",
    change:
      hasEnergy && isKnown(before?.net_mwh) ? signed(now.net_mwh - before.net_mwh) : origin ? "" : "new",
    loss: hasEnergy ? `${number(now.wake_loss_percent, 1)}%` : "",
    moved: moved >= 0.5 ? `${number(moved)} m` : "",
  };
}

// Return what a breach is called, as seen from the turbine `own`, or else from the whole farm.
export function nameBreach({ rule, name, turbines, house }, own = null) {
  if (house) return `${rule[0].toUpperCase()}${rule.slice(1)} at ${name}`;
  if (rule === "spacing" && own) return `Spacing to ${turbines.find((each) => each !== own) ?? name}`;
  if (rule === "spacing") return turbines.join(" and ");
  return own || turbines.length !== 1 ? name : `${turbines[0]}: ${name}`;
}

// The server lists only the first of very many breaches, and the waived ones last.
export function countBroken(answer) {
  const listed = brokenOf(answer).length;
  return listed === answer.breaches.length ? answer.breach_count : listed;
}

export function describeMissing({ missing, unit, needs }) {
  if (needs) return `needs ${needs}`;
  if (!missing) return "";
  // Three significant digits, but no more than hundredths of a unit. What is missing never reads as nothing.
  const digits = Number.isInteger(missing) ? 0 : clamp(2 - Math.floor(Math.log10(missing)), 0, 2);
  const least = 10 ** -digits;
  const amount = missing < least ? `< ${number(least, 2)}` : number(missing, digits);
  return `${amount} ${unit ?? ""}`.trim();
}

// Return a house's figures in words, each with its change since `before`.
export function describeHouse(house, before) {
  function write(key, digits, unit) {
    if (!isKnown(house[key])) return null;
    const change = signed(house[key] - (before?.[key] ?? house[key]), digits);
    return `${number(house[key], digits)}\u00a0${unit}${change === signed(0, digits) ? "" : ` (${change})`}`;
  }
  return [
    write("noise_night_dba", 1, "dB(A) by night"),
    house.noise_day_dba !== house.noise_night_dba && write("noise_day_dba", 1, "by day"),
    (house.flicker_hours || before?.flicker_hours) && write("flicker_hours", 1, "h of flicker"),
    write("distance_m", 0, "m away"),
  ].filter(Boolean);
}

export const GRADES = {
  broken: "Over a limit",
  waived: "Waived",
  tight: "Tight",
  near: "Near",
  clear: "Clear",
};

export const houseGlyph = (house) => (house?.grade in GRADES ? `#house-${house.grade}` : "#house");

const inCurrency = (words) => words.replace("¤", site.currency ?? "").trim();

// The farm's figures. `better` is the sign of a change for the better.
export const FIGURES = [
  { key: "net_mwh", title: "Net energy", unit: "MWh", size: 1, digits: 0, better: 1 },
  { key: "wake_loss_percent", title: "Wake loss", unit: "%", size: 1, digits: 2, better: -1 },
  { key: "aep_mwh", title: "Before other losses", unit: "MWh", size: 1, digits: 0, better: 1 },
  { key: "cable_m", title: "Cables", unit: "km", size: 1e3, digits: 2, better: -1 },
  { key: "lcoe_per_mwh", title: "LCOE", unit: inCurrency("¤/MWh"), size: 1, digits: 2, better: -1 },
  { key: "npv", title: "NPV", unit: inCurrency("million ¤"), size: 1e6, digits: 1, better: 1 },
];

// The energy before other losses is worth its place only where there are some.
export const hasFigure = (scalars, key) =>
  isKnown(scalars?.[key]) && (key !== "aep_mwh" || Math.abs(scalars.aep_mwh - scalars.net_mwh) >= 0.5);

// Return {value, change, trend} of one figure; `trend` is "better", "worse" or null.
export function compare({ key, size, digits, better }, now, before) {
  const value = number(now[key] / size, digits);
  if (!isKnown(before?.[key])) return { value, change: "", trend: null };
  const difference = now[key] - before[key];
  const change = signed(difference / size, digits);
  if (change === signed(0, digits)) return { value, change: "no change", trend: null };
  const share = key === "net_mwh" && before[key] ? ` (${signed((100 * difference) / before[key], 2)}%)` : "";
  return { value, change: change + share, trend: difference * better > 0 ? "better" : "worse" };
}
