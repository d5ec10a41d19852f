import { spawn } from 'node:child_process';
import { pipeline } from 'node:stream/promises';
import { folderView } from '../../shared/local/operations/folder-view.ts';
import { realPath } from '../../shared/local/paths/paths.ts';
import { writePrivateFile } from '../../shared/local/paths/private-file.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { ReleaseView } from '../../shared/release/release-view.ts';
import { wantsCloud } from '../flags/cloud.ts';
import { EXIT } from '../exit-status.ts';
import { onStack, type ProjectFlags } from '../operations/project.ts';
import { counted, print, printable, warn } from '../terminal/terminal.ts';
import { ConfigFile } from '../../review/settings/config-file.ts';
import { reportOf } from '../../review/report.ts';
import { routesOf } from '../../review/server/routes.ts';
import { Scan } from '../../review/scan/scan.ts';
import { serve } from '../../review/server/server.ts';

type ReviewFlags = ProjectFlags & { port?: number; open: boolean; export?: string; force?: boolean };

function openBrowser(url: string): void {
  const opener = { darwin: 'open', win32: 'explorer' }[process.platform as string] ?? 'xdg-open';
  // Without a desktop, the printed address has to do.
  spawn(opener, [url], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}

async function exportReport(scan: Scan, file: string, releases: string[], overwrite?: boolean): Promise<void> {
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

async function showPage(scan: Scan, file: ConfigFile, { port, open }: ReviewFlags): Promise<void> {
  const server = await serve(await routesOf(scan, file), port);
  const interrupted = new Promise((resolve) => process.once('SIGINT', resolve).once('SIGTERM', resolve));
  print(
    `Review page: ${server.url}`,
    'Whoever has this address can see source paths and edit the configuration. Ctrl-C ends it.',
  );
  if (open && process.stdout.isTTY) openBrowser(server.url);
  const scanning = scan.run();
  await interrupted;
  scan.stop();
  server.close();
  await scanning;
}

export async function review(output: string | undefined, flags: ReviewFlags): Promise<void> {
  if ((output !== undefined) === wantsCloud(flags))
    throw new ConfigError('Give either the output folder of a run, or --stack, --endpoint or --local.');
  const file = new ConfigFile(flags.config);
  const { vocabulary } = await file.load();
  const work = async (view: ReleaseView) => {
    if (!view.entries) warn(`${flags.state} has no record of this folder, so held inputs are not shown. Give --state.`);
    const scan = new Scan(view, vocabulary, (path) => warn(`${path} cannot be read, and is not reviewed.`));
    try {
      if (flags.export === undefined) await showPage(scan, file, flags);
      else await exportReport(scan, flags.export, output === undefined ? [] : [realPath(output)], flags.force);
    } finally {
      scan.index.close();
    }
  };
  if (output !== undefined) return work(folderView(output, flags.state, flags.project));
  return onStack(flags, async (project) =>
    work((await import('../../shared/aws/operations/bucket-view.ts')).bucketView(project)),
  );
}
