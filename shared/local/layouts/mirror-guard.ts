import { dirname, join } from 'node:path';
import { isWithin, realPath } from '../paths/paths.ts';
import type { SourceEntry } from '../source/walk.ts';

const LEADS_OUT = 'a symbolic link in the output leads out of it';

/** Fails each file whose mirrored path leaves `output` by a link: it could be written over a source. */
export function* mirroredWithin(output: string, entries: Iterable<SourceEntry>): Generator<SourceEntry> {
  let last = { folder: '.', isInside: true };
  for (const entry of entries) {
    const folder = entry.kind === 'file' ? dirname(entry.relativePath) : '.';
    if (folder !== last.folder) last = { folder, isInside: isWithin(realPath(join(output, folder)), output) };
    yield last.isInside ? entry : { kind: 'unreadable', id: entry.id, cause: LEADS_OUT };
  }
}
