// Making and finding elements. Strings always become text, and never markup.

type Attributes = Record<string, string | number>;

function fill<E extends Element>(element: E, attributes: Attributes, children: (Node | string)[]): E {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** As `replaceChildren`, but what has not changed stays, so the browser need not lay it out again. */
export function update(parent: Element, children: Node[]): void {
  while (parent.childNodes.length > children.length) parent.lastChild?.remove();
  children.forEach((fresh, at) => {
    const old = parent.childNodes[at];
    if (!old) parent.append(fresh);
    else if (old.isEqualNode(fresh)) return;
    else if (
      old instanceof Element &&
      fresh instanceof Element &&
      old.cloneNode().isEqualNode(fresh.cloneNode())
    )
      update(old, [...fresh.childNodes]);
    else old.replaceWith(fresh);
  });
}

/** An element that index.html must have. */
export function find<E extends Element>(id: string, type: new () => E): E {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`index.html lacks ${id}`);
  return element;
}

export function button(id: string, onClick: () => void): HTMLButtonElement {
  const element = find(id, HTMLButtonElement);
  element.addEventListener("click", onClick);
  return element;
}

/** The number in the `data-id` of the nearest element around an event's target that has one. */
export function idUnder(event: Event): number | undefined {
  const id =
    event.target instanceof Element ? event.target.closest("[data-id]")?.getAttribute("data-id") : undefined;
  return id == null ? undefined : Number(id);
}

/** Shows `message` as a sentence, or hides `element` if there is none. */
export function say(element: HTMLElement, message: string | null): void {
  element.hidden = !message;
  element.textContent = message
    ? message.charAt(0).toUpperCase() + message.slice(1).replace(/\.?$/, ".")
    : "";
}
