import type { UnreadFile, UnreadFiles } from '../../shared/local/browse/read-headers.ts';
import { counted } from './terminal.ts';

const MOST_SHOWN = 10;

function* listed(heading: string, files: readonly UnreadFile[]): Generator<string> {
  if (files.length > 0) yield `${heading}: ${counted(files.length, 'file')}`;
  for (const { path, cause } of files.slice(0, MOST_SHOWN)) yield `  ${path}: ${cause}`;
  if (files.length > MOST_SHOWN) yield `  and ${files.length - MOST_SHOWN} more, which --json lists`;
}

export function* unreadLines({ unreadable, passedOver, others }: UnreadFiles): Generator<string> {
  if (others > 0) yield `Not DICOM instances: ${counted(others, 'file')}`;
  yield* listed('Passed over', passedOver);
  yield* listed('Unreadable', unreadable);
}
