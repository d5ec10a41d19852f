import type { ByteSource } from '../../dicom/byte-source.ts';
import type { FaultBoundary } from '../../outcomes/fault-boundary.ts';
import type { Held, Skipped, Traced } from '../../outcomes/outcome.ts';

/** What curators' decisions mean for one object. */
export type Ruling = 'approved' | 'rejected' | 'rejected-copy';

/** `pseudonyms` is undefined for an object whose header cannot be read. */
export type RulingFinder = (
  source: ByteSource,
  pseudonyms: Traced | undefined,
  boundary: FaultBoundary,
) => Promise<Ruling | undefined>;

export const REJECTED: Skipped = { status: 'skipped', reason: 'rejected' };

export const REJECTED_COPY: Held = {
  status: 'held',
  reason: 'rejected-copy',
  detail: 'SOPInstanceUID (0008,0018) is that of a rejected input',
};
