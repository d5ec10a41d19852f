import { type Command, InvalidArgumentError } from 'commander';
import { positiveInteger, withOverwriteFlag } from '../flags/flags.ts';
import { operation } from '../operations/operation.ts';

function uid(text: string): string {
  if (/^\d[\d.]{0,63}$/.test(text)) return text;
  throw new InvalidArgumentError("It must be a released study's UID.");
}

function folderName(text: string): string {
  const name = text.replace(/\/+$/, '');
  if (name.split('/').every((part) => !/^\.{0,2}$/.test(part))) return name;
  throw new InvalidArgumentError('It must be a relative path, without empty parts, . or ..');
}

export function defineTransfers(program: Command): void {
  operation(program, 'upload <source>', "send a file or folder to a stack's inbox, skipping what is there")
    .option('--as <name>', "its name below the project's prefix (default: its own)", folderName)
    .option('--replace', 'overwrite keys that hold other content; only the same instance replaces its release')
    .option('--wait', 'wait for the outcomes and manifests, and report as run does')
    .option('--timeout <seconds>', 'the longest wait', positiveInteger, 3600)
    .option('--json', 'print the summary as JSON, with counts and no paths')
    .action(async (source, flags) => (await import('./upload.ts')).upload(source, flags));
  operation(
    program,
    'backfill [prefix]',
    "process objects that are already in the inbox, below the project's prefix",
  ).action(async (prefix, flags) => (await import('./backfill.ts')).backfill(prefix, flags));
  withOverwriteFlag(
    operation(program, 'download <folder>', "copy a project's release from a stack, and verify its checksums"),
  )
    .option('--study <uid>', 'only this study, by its new UID', uid)
    .option('--json', 'print the counts as JSON')
    .action(async (folder, flags) => (await import('../operations/download.ts')).download(folder, flags));
}
