export type Child = Node | string | false | undefined;

const present = (children: readonly Child[]) => children.filter((child) => child !== false && child !== undefined);

/** Strings become text nodes, so nothing from a file is ever read as markup. */
export function h<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: readonly Child[]
): HTMLElementTagNameMap[Name] {
  const element = Object.assign(document.createElement(name), properties);
  element.append(...present(children));
  return element;
}

export function svg(name: string, attributes: Record<string, string | number>, ...children: readonly Child[]) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, String(value));
  element.append(...present(children));
  return element;
}

export const setChildren = (element: Element, ...children: readonly Child[]): void =>
  element.replaceChildren(...present(children));

export const figure = (count: number): string => count.toLocaleString('en');
export const countLabel = (count: number, one: string): string => `${figure(count)} ${one}${count === 1 ? '' : 's'}`;

export const localTime = (iso: string): string =>
  new Date(iso).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' });
export const quiet = (text: string) => h('p', { className: 'quiet' }, text);
export const capitalised = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
/** The end of a source's path or key. */
export const baseName = (name: string): string => name.split(/[\\/]/).at(-1) ?? name;

export const notice = h('p', { className: 'notice', role: 'status', onclick: () => say('') });

export function say(message: string, isError = false): void {
  // An open dialog covers everything outside it.
  ([...document.querySelectorAll('dialog[open]')].at(-1) ?? document.body).append(notice);
  notice.textContent = message;
  notice.classList.toggle('error', isError);
}

export function debounced(work: () => void): () => void {
  let timer: number | undefined;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(work, 200);
  };
}
