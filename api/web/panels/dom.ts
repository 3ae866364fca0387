/** Text reaches the page through these alone, and only ever as text nodes. */

/** How good a state is; the style sheet gives each its colour. */
export type Tone = 'good' | 'doubtful' | 'bad' | 'neutral';

export function byId(id: string): HTMLElement {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no #${id}`);
  return found;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const created = document.createElement(tag);
  if (className) created.className = className;
  created.append(...children);
  return created;
}

export function toned<Target extends HTMLElement>(target: Target, tone: Tone): Target {
  target.dataset.tone = tone;
  return target;
}

/** Leaves equal text alone, which keeps a selection and spares screen readers. */
export function setText(target: HTMLElement, text: string): void {
  if (target.textContent !== text) target.textContent = text;
}

/** Replaces only the children that differ, for the same reasons, and so that a click on one is not lost. */
export function setChildren(parent: HTMLElement, children: readonly HTMLElement[]): void {
  children.forEach((child, index) => {
    const present = parent.children.item(index);
    if (!present) parent.append(child);
    else if (!present.isEqualNode(child)) present.replaceWith(child);
  });
  while (parent.children.length > children.length) parent.lastElementChild?.remove();
}
