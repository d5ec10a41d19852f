export const code = (text: string): string => `\`${text}\``;
export const codeList = (names: readonly unknown[]): string => names.map((name) => code(String(name))).join(', ');

export function table(heading: readonly string[], rows: readonly (readonly string[])[]): string {
  const line = (cells: readonly string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [line(heading), `|${'---|'.repeat(heading.length)}`, ...rows.map(line)].join('\n');
}

export function page(title: string, source: string, blocks: readonly string[]): string {
  const notice = `<!-- Made by \`npm run docs\` from ${source}. Edit the descriptions there. -->`;
  return `${[notice, `# ${title}`, ...blocks].join('\n\n')}\n`;
}

/** Text that was written for a terminal or an editor, as one line of Markdown. Throws where there is none. */
export function described(name: string, description: string | undefined): string {
  const text = description?.replace(/\s+/g, ' ').trim();
  if (!text) throw new Error(`${name} has no description`);
  const escapeProse = (part: string, index: number) => (index % 2 === 1 ? part : part.replace(/[\\<*]/g, '\\$&'));
  return text
    .split(/(`[^`]*`)/)
    .map(escapeProse)
    .join('');
}
