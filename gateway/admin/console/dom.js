// Building and updating the page. Strings only ever become text nodes, so markup in a ClOrdID stays text.

export const $ = (selector) => document.querySelector(selector);

/** h("td.num", {title: "..."}, child, ...). The attributes are optional; empty children are dropped. */
export const h = builder("http://www.w3.org/1999/xhtml");
export const svg = builder("http://www.w3.org/2000/svg");

function builder(namespace) {
  return (selector, ...children) => {
    const [tag, ...classes] = selector.split(".").filter(Boolean);
    const element = document.createElementNS(namespace, tag);
    element.classList.add(...classes);
    const attributes = children[0]?.constructor === Object ? children.shift() : {};
    for (const [name, value] of Object.entries(attributes)) setAttribute(element, name, value);
    element.append(...present(children));
    return element;
  };
}

const present = (children) => children.flat().filter((child) => child || child === 0);

function setAttribute(element, name, value) {
  // The content security policy forbids style attributes, but not the style object.
  if (name === "style") element.style.cssText = value;
  else if (value != null) element.setAttribute(name, value);
}

/** Make `parent` hold `children`, changing only what differs, so that focus, selection and clicks survive. */
export function show(parent, ...children) {
  const wanted = present(children);
  wanted.forEach((next, index) => {
    const current = parent.childNodes[index];
    if (!current) parent.append(next);
    else if (current.isEqualNode(next)) return;
    else if (current.nodeName !== next.nodeName || !next.attributes) current.replaceWith(next);
    else {
      for (const name of current.getAttributeNames()) if (!next.hasAttribute(name)) current.removeAttribute(name);
      for (const { name, value } of next.attributes) setAttribute(current, name, value);
      show(current, ...next.childNodes);
    }
  });
  while (parent.childNodes.length > wanted.length) parent.lastChild.remove();
}

export function showRows(body, rows, ifNone) {
  show(body, rows.length ? rows : h("tr", h("td.empty", { colspan: 9 }, ifNone)));
}

/** The attributes of a row that `onPick` answers. */
export const pickable = (value) => ({ tabindex: 0, "data-pick": value });

export function onPick(parent, pick) {
  const answer = (event) => {
    const row = event.target.closest("[data-pick]");
    if (row && (event.type === "click" || event.key === "Enter")) {
      event.preventDefault();
      pick(row.dataset.pick);
    }
  };
  parent.addEventListener("click", answer);
  parent.addEventListener("keydown", answer);
}

/** `submit` gets the fields that are filled in, and the value of the button that was pressed. */
export function onSubmit(form, submit) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = [...new FormData(form)].map(([name, value]) => [name, value.trim()]);
    submit(Object.fromEntries(fields.filter(([, value]) => value)), event.submitter?.value);
  });
}

/** A feed holds still under the pointer, or its rows could not be read or clicked. */
export const isHeld = (element) => matchMedia("(hover: hover)").matches && element.closest(".feed").matches(":hover");
