// @ts-check
/// <reference lib="dom" />
// Making elements, and updating them in place so that focus and selection stay. A string is always a text node.
/** @typedef {Node | string | false | null | undefined} Child */

const SVG_TAGS = ["svg", "path"];

/** @param {string} id */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));
/** @param {string} id */
export const inputById = (id) => /** @type {HTMLInputElement} */ (byId(id));

/**
 * @param {string} name A tag and its classes, as in "p.quiet".
 * @param {Child | Child[]} children
 * @param {Record<string, string>} attributes
 */
export function h(name, children = [], attributes = {}) {
  const [tag, ...classes] = name.split(".");
  const element = SVG_TAGS.includes(tag)
    ? document.createElementNS("http://www.w3.org/2000/svg", tag)
    : document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...nodesOf(children));
  return element;
}

/** @param {Child | Child[]} children @returns {Node[]} */
const nodesOf = (children) =>
  [children].flat().flatMap((child) => !child ? [] : typeof child === "string" ? new Text(child) : child);

/** @param {Node} node */
const keyOf = (node) => node.nodeName + (node instanceof Element ? node.getAttribute("data-key") ?? "" : "");

/** Gives `parent` these children, keeping each old one of the same tag and `data-key`.
 * @param {Node} parent @param {Child | Child[]} children */
export function patch(parent, children) {
  const spare = Map.groupBy([...parent.childNodes], keyOf);
  const nodes = nodesOf(children).map((wanted) => {
    const old = spare.get(keyOf(wanted))?.shift();
    if (old) update(old, wanted);
    return old ?? wanted;
  });
  for (const node of [...spare.values()].flat()) node.remove();
  nodes.forEach((node, i) => parent.childNodes[i] === node || parent.insertBefore(node, parent.childNodes[i] ?? null));
}

/** @param {Node} old @param {Node} wanted */
function update(old, wanted) {
  if (old.isEqualNode(wanted)) return;
  if (!(old instanceof Element && wanted instanceof Element)) return void (old.nodeValue = wanted.nodeValue);
  for (const name of new Set([...old.getAttributeNames(), ...wanted.getAttributeNames()])) {
    const value = wanted.getAttribute(name);
    // What is open is for the user to say.
    if (name === "open" || value === old.getAttribute(name)) continue;
    if (value === null) old.removeAttribute(name);
    else old.setAttribute(name, value);
  }
  patch(old, [...wanted.childNodes]);
}

/** A state, with a shape as well as a colour. @param {string} text @param {string} tone good, wait, bad or off. */
export const badge = (text, tone) => h(`span.badge.${tone}`, text);

/** @param {HTMLElement} element @param {string} text */
export function say(element, text, isBad = false) {
  element.classList.toggle("bad", isBad);
  patch(element, text);
}

/** Runs `task` for each submit, one at a time. @param {string} id @param {() => Promise<void>} task */
export function onSubmit(id, task) {
  const form = byId(id);
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    if (form.classList.contains("busy")) return;
    form.classList.add("busy");
    task().finally(() => form.classList.remove("busy"));
  });
}
