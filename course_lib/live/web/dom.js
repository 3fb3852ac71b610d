// Making and changing elements.

function element(parent, tag, className = "", attributes = {}, text = "") {
  const node = parent.appendChild(document.createElement(tag));
  if (className) node.className = className;
  if (text) node.textContent = text;
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

// These touch the page only if something differs, since every touch costs a layout.
function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

function mark(node, attribute, value) {
  if (node.getAttribute(attribute) !== `${value}`) node.setAttribute(attribute, value);
}

const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
