import { h } from '../dom.ts';

/** An image's attributes, one a line, with a filter. It is open from the start where it is given one. */
export function headerPanel(filterText: string | undefined) {
  const label = 'Filter the header';
  const filter = h('input', { type: 'search', placeholder: label, ariaLabel: label, value: filterText ?? '' });
  const text = h('pre', { tabIndex: 0 });
  const element = h('aside', { className: 'header', hidden: filterText === undefined }, filter, text);
  let lines: string[] = [];

  function draw(): void {
    const wanted = filter.value.toLowerCase();
    text.textContent = lines.filter((line) => line.toLowerCase().includes(wanted)).join('\n');
  }
  filter.oninput = draw;

  return {
    element,
    show(header: string): void {
      lines = header.split('\n');
      draw();
    },
  };
}
