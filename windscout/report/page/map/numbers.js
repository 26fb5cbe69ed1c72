// Numbers as the rest of the report writes them: commas between thousands, and a true minus sign.

const formats = new Map();

function format(value, digits, signDisplay) {
  const key = `${digits} ${signDisplay}`;
  if (!formats.has(key)) {
    const options = { minimumFractionDigits: digits, maximumFractionDigits: digits, signDisplay };
    formats.set(key, new Intl.NumberFormat("en", options));
  }
  return formats.get(key).format(value).replace("-", "−");
}

export const number = (value, digits = 0) => format(value, digits, "negative");
export const signed = (value, digits = 0) => format(value, digits, "exceptZero");
export const counted = (count, one, many = `${one}s`) => `${number(count)} ${count === 1 ? one : many}`;
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
