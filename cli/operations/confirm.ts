import { createInterface } from 'node:readline/promises';
import { ConfigError } from '../../shared/errors/config-error.ts';

/** Rejects unless the operator agrees, at a terminal or by `--yes`. */
export async function confirm(question: string, isGiven = false): Promise<void> {
  if (isGiven) return;
  if (!process.stdin.isTTY) throw new ConfigError('Nothing was changed. To go ahead without a terminal, add --yes.');
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question(`${question} Type yes to go ahead: `).catch(() => '');
  terminal.close();
  if (answer.trim().toLowerCase() !== 'yes') throw new ConfigError('Nothing was changed.');
}
