// Text from a model enters the page only through these, as text nodes.

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The preview's page has no element #${id}.`);
  return found;
}

export function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Shows `text` in the element, or hides the element if there is none. */
export function say(id: string, text: string | null): void {
  byId(id).textContent = text;
  byId(id).hidden = text === null;
}
