import { CommanderError } from 'commander';
import { addressSpaceLimit } from '../shared/local/workers/address-space.ts';
import { EXIT } from './exit-status.ts';
import { createProgram } from './program.ts';
import { printable } from './terminal/terminal.ts';

const WRONG_CALLS = new Set(['ConfigError', 'KeyError']);

let closedPipe: unknown;
process.stdout.on('error', (error: NodeJS.ErrnoException) => {
  // A reader such as `head` may close the pipe early. The command still ends its work, with its own status.
  if (error.code === 'EPIPE') closedPipe ??= error;
  else process.exit(EXIT.failed);
});

async function main(): Promise<void> {
  const limit = addressSpaceLimit();
  if (limit !== undefined) {
    const { attachToParent, runLimited } = await import('./limited-process.ts');
    if (!attachToParent()) {
      process.exitCode = await runLimited(limit);
      return;
    }
  }
  await createProgram().parseAsync();
}

try {
  await main();
} catch (error) {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? EXIT.ok : EXIT.wrongCall;
  else if (closedPipe === undefined || error !== closedPipe) {
    // Unlike a log or a summary, the operator's terminal gets any message: it names the path or flag to correct.
    const { name, message } = error instanceof Error ? error : new Error(String(error));
    for (const line of message.split('\n')) process.stderr.write(`airlock: ${printable(line)}\n`);
    process.exitCode = WRONG_CALLS.has(name) ? EXIT.wrongCall : EXIT.failed;
  }
}
