// Small helpers for building the page. Text always goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);

export function html(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  setAttributes(element, attributes);
  element.append(...children);
  return element;
}

/** Set only those that differ, since each write costs a new style or layout. Null removes one. */
export function setAttributes(element, attributes) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value === null) element.removeAttribute(name);
    else if (element.getAttribute(name) !== String(value)) element.setAttribute(name, value);
  }
}

export const prefersStillness = matchMedia("(prefers-reduced-motion: reduce)");

/** Let something that has just changed come up softly. */
export function fadeIn(element) {
  if (!prefersStillness.matches) element.animate({ opacity: [0.4, 1] }, 320);
}

/** Call back with an element's width and height, at the start and whenever they change. */
export function watchSize(element, callback) {
  new ResizeObserver(([{ contentRect }]) => {
    callback(contentRect.width, contentRect.height);
  }).observe(element);
}

/** Remove from the page, and from a Map of things that have an `element`, all but these keys. */
export function keepOnly(drawn, keys) {
  const kept = new Set(keys);
  for (const [key, { element }] of drawn) {
    if (!kept.has(key)) {
      element.remove();
      drawn.delete(key);
    }
  }
}
