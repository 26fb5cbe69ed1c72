// Making and updating elements. Words only ever become text nodes, and nothing is written unless it differs.

export const byId = (id) => document.getElementById(id);

// Null, undefined and false remove an attribute.
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null || value === undefined || value === false) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
  return element;
}

export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function html(tag, attributes = {}, ...children) {
  const element = setAttributes(document.createElement(tag), attributes);
  element.append(...children);
  return element;
}

export function svg(tag, attributes = {}, ...children) {
  const element = setAttributes(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes);
  element.append(...children);
  return element;
}

// Give `parent` one child for each item. Children are kept, and so is the focus within them.
export function syncChildren(parent, items, create, fill) {
  const children = [...parent.children];
  for (const child of children.slice(items.length)) child.remove();
  items.forEach((item, i) => fill(children[i] ?? parent.appendChild(create()), item, i));
}
