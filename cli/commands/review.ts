import { pipeline } from 'node:stream/promises';
import { type Command, InvalidArgumentError } from 'commander';
import type { ReleaseScan } from '../../review/scan/scan.ts';
import type { ConfigFile } from '../../review/settings/config-file.ts';
import type { Curation } from '../../shared/decisions/curation.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { ReleaseView } from '../../shared/release/release-view.ts';
import { EXIT } from '../exit-status.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { onStack, type ProjectFlags, projectCommand } from '../flags/project.ts';
import { counted, print, printable, warn } from '../terminal/terminal.ts';

type ReviewFlags = ProjectFlags & { port?: number; open: boolean; export?: string; force?: boolean };

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('It must be a whole number up to 65535.');
}

export function defineReview(program: Command): void {
  projectCommand(program, 'review [output]', 'look over a release, and settle held images, on a local page')
    .option('--port <number>', 'listen on this port of 127.0.0.1 (default: a free one)', port)
    .option('--no-open', 'only print the address; do not start a browser')
    .option('--export <file>', 'write a static report of released data, in place of serving the page')
    .option('--force', 'replace the file of --export')
    .action(review);
}

async function review(output: string | undefined, flags: ReviewFlags): Promise<void> {
  const { ReleaseScan } = await import('../../review/scan/scan.ts');
  const { ConfigFile } = await import('../../review/settings/config-file.ts');
  const { folderView } = await import('../../shared/local/operations/folder-view.ts');
  const { realPath } = await import('../../shared/local/paths/paths.ts');
  if ((output !== undefined) === wantsCloud(flags))
    throw new ConfigError('Give either the output folder of a run, or --stack, --endpoint or --local.');
  const file = new ConfigFile(flags.config);
  const { vocabulary } = await file.load();
  const work = async (view: ReleaseView, sources: Curation) => {
    if (!view.entries) warn(`${flags.state} has no record of this folder, so held inputs are not shown. Give --state.`);
    // A report is made without the means to open a source.
    const curation = view.entries && flags.export === undefined ? sources : undefined;
    const scan = new ReleaseScan(view, { vocabulary, curation, isStack: output === undefined, warn });
    try {
      if (flags.export === undefined) await showPage(scan, file, flags);
      else await exportReport(scan, flags.export, output === undefined ? [] : [realPath(output)], flags.force);
    } finally {
      scan.index.close();
    }
  };
  if (output !== undefined) {
    const { folderCuration } = await import('../../shared/local/operations/folder-curation.ts');
    const view = folderView(output, flags.state, flags.project);
    return work(view, folderCuration(flags.state, view.project));
  }
  return onStack(flags, async (project) => {
    const { bucketView } = await import('../../shared/aws/operations/bucket-view.ts');
    const { stackCuration } = await import('../../shared/aws/operations/stack-curation.ts');
    return work(bucketView(project), stackCuration(project));
  });
}

async function openBrowser(url: string): Promise<void> {
  const { spawn } = await import('node:child_process');
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform as string] ?? 'xdg-open';
  // Without a desktop, the printed address has to do.
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

async function exportReport(scan: ReleaseScan, file: string, releases: string[], overwrite?: boolean): Promise<void> {
  const { writePrivateFile } = await import('../../shared/local/paths/private-file.ts');
  const { reportOf } = await import('../../review/report.ts');
  await writePrivateFile(file, { releases, overwrite }, async (output) => {
    await scan.run();
    const { failure } = scan.summary();
    if (failure) throw new Error(failure);
    await pipeline(reportOf(scan), output);
  });
  const { instances, suspicious, unreadable } = scan.summary();
  print(`Wrote ${printable(file)}: ${counted(instances, 'instance')}, ${counted(suspicious, 'suspicious value')}`);
  if (unreadable > 0) process.exitCode = EXIT.failed;
}

async function showPage(scan: ReleaseScan, file: ConfigFile, { port, open }: ReviewFlags): Promise<void> {
  const { routesOf } = await import('../../review/server/routes.ts');
  const { serve } = await import('../../review/server/server.ts');
  const server = await serve(await routesOf(scan, file), port);
  scan.run();
  const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  print(
    `Review page: ${server.url}`,
    'Whoever has this address can see identified images, decide on them and edit the configuration. Ctrl-C ends it.',
  );
  if (open && process.stdout.isTTY) await openBrowser(server.url);
  await interrupted;
  server.close();
  await scan.stop();
}
