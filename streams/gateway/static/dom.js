// Builds the page from nodes. Strings always become text, so a name can never be markup.

export const $ = (selector) => document.querySelector(selector);

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** h("button.primary", {onclick}, "Label"). False, null and empty children are left out. */
export function h(shape, attributes = {}, ...children) {
  const [tag, ...classes] = shape.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (name === "style") Object.assign(node.style, value);
    else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? "" : value);
  }
  node.append(...present(children));
  return node;
}

/** Replaces a node's content. The keyboard stays on the control with the same data-key, or near it. */
export function fill(node, ...children) {
  const controls = () => [...node.querySelectorAll("[data-key]")];
  const index = controls().indexOf(document.activeElement);
  const key = document.activeElement?.dataset.key;
  node.replaceChildren(...present(children));
  if (index < 0) return;
  const fresh = controls();
  const same = fresh.find((control) => control.dataset.key === key);
  // A neighbour that acts would take a second key press that was not meant for it.
  const near = fresh.slice(0, index + 1).findLast((control) => !control.closest(".actions"));
  (same ?? near)?.focus({ preventScroll: true });
}

/** Sets a select's [value, label] options, and leaves it alone while they are the same. */
export function offer(select, options, chosen) {
  const signature = JSON.stringify(options);
  if (select.signature !== signature) fill(select, options.map(([value, label]) => h("option", { value }, label)));
  select.signature = signature;
  if (select.value !== chosen) select.value = chosen;
}

let toastTimer;

export function toast(message, isProblem = false) {
  $("#toast").textContent = message;
  $("#toast").className = isProblem ? "shown bad" : "shown";
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => ($("#toast").className = ""), isProblem ? 8000 : 3000);
}

/** An event handler that tells the user when it fails. */
export const guarded = (action) => async (...values) => {
  try {
    await action(...values);
  } catch (fault) {
    toast(fault.message, true);
  }
};

/** Storage that may be forbidden, as in some private windows. */
export function remembered(storage, key, value) {
  try {
    if (value !== undefined) window[storage].setItem(key, value);
    return window[storage].getItem(key);
  } catch {
    return null;
  }
}
