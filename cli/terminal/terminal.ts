import { createInterface } from 'node:readline/promises';
import { ConfigError } from '../../shared/errors/config-error.ts';

// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what it looks for
const CONTROLS = /[\0-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]/g;

/** File names and values may hold control characters, which a terminal would obey. */
export const printable = (text: string): string =>
  text.replace(CONTROLS, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`);

export const print = (...lines: readonly string[]): void => void process.stdout.write(`${lines.join('\n')}\n`);
export const warn = (message: string): void => void process.stderr.write(`Warning: ${printable(message)}\n`);
export const counted = (count: number, one: string, many = `${one}s`): string => `${count} ${count === 1 ? one : many}`;

/** Lines that hold values from files. */
export const printLines = (lines: Iterable<string>): void => print(Array.from(lines, printable).join('\n'));

/** JSON itself escapes only the controls below the space. */
const printableJson = (json: string): string =>
  json.replace(CONTROLS, (character) =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );

export const printJson = (value: object): void => print(printableJson(JSON.stringify(value, undefined, 2)));
/** For summaries, which tend to end up in logs. */
export const printJsonLine = (value: object): void => print(printableJson(JSON.stringify(value)));

/** Rejects unless the operator agrees, at a terminal or by `--yes`. */
export async function confirm(question: string, isGiven = false): Promise<void> {
  if (isGiven) return;
  if (!process.stdin.isTTY) throw new ConfigError('Nothing was changed. To go ahead without a terminal, add --yes.');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} Type yes to go ahead: `).catch(() => '');
  terminal.close();
  if (answer.trim().toLowerCase() !== 'yes') throw new ConfigError('Nothing was changed.');
}
