// What becomes of a released instance when another input, or its own again, brings the same SOP Instance UID.
import { areUnrelated, hasKnownLeaks, isOutdated, NO_OWNER, type ReleasedFile } from '../commit/claims.ts';
import type { HoldReason, Refusal, SkipReason } from '../../outcomes/outcome.ts';
import type { Input, LedgerEntry } from '../ports.ts';

/** What is known of the inputs, besides the one in hand. */
export interface Sources {
  /** The engine's fingerprint. */
  readonly configuration: string;
  /** Whether an input is known to be gone from the source, which frees its instance for another. */
  isGone?(id: string): Promise<boolean>;
  /** Whether this run judges that input too. */
  isInRun?(id: string): boolean;
  /** Whether that input is known to have the same bytes as this one. */
  isSameSource?(id: string, input: Input): Promise<boolean>;
}

/** The input in hand. */
export interface Turn {
  readonly input: Input;
  readonly earlier: LedgerEntry | undefined;
}

export interface Rival {
  readonly owner: string;
  readonly record: ReleasedFile;
}

/** Why a released file is replaced, where no hold or filter is the cause. */
export const REPLACEMENT_CAUSES = {
  'source-changed': 'its source was changed, or came again with other content',
  settings: 'it was made again under other settings',
  redone: 'it was made again by this version',
  moved: 'its source was moved, and the mirror layout follows',
  derived: 'a step derived it from a series that has changed since',
  overwritten: 'another instance was written to the file that the call names',
} as const;

export type RemovalCause = keyof typeof REPLACEMENT_CAUSES | HoldReason | SkipReason;

/** These say that one file is broken, and nothing against a sound copy of its instance. */
const FAULTS_OF_A_COPY: ReadonlySet<string> = new Set<HoldReason>([
  'truncated',
  'malformed',
  'damaged-pixels',
  'unchecked-pixels',
  'unsupported-encoding',
  'limit-exceeded',
  'processing-error',
]);

export const isUnchanged = ({ input, earlier }: Turn): boolean => earlier?.version === input.version;

export const hasNoSource = async (sources: Sources, { owner }: Rival): Promise<boolean> =>
  owner === NO_OWNER || Boolean(await sources.isGone?.(owner));

export const causeOfReplacing = (old: ReleasedFile, next: ReleasedFile): RemovalCause => {
  if (old.patient !== next.patient) return 'source-changed';
  return old.configuration !== next.configuration ? 'settings' : hasKnownLeaks(old) ? 'redone' : 'source-changed';
};

/** Why `record` may not take the place of a released file. Undefined where it may. */
export async function refusalBeside(
  sources: Sources,
  turn: Turn,
  record: ReleasedFile,
  rival: Rival,
): Promise<'duplicate' | 'instance-conflict' | undefined> {
  if (areUnrelated(rival.record, record)) return 'instance-conflict';
  if (rival.owner === turn.input.id || (await hasNoSource(sources, rival))) return undefined;
  const hasSameBytes = rival.record.sha256 === record.sha256;
  if (!isOutdated(rival.record, record.configuration)) return hasSameBytes ? 'duplicate' : 'instance-conflict';
  // What two configurations or versions make cannot be compared, but their sources can.
  const before = turn.earlier?.outcome;
  const wasDuplicate = isUnchanged(turn) && before?.status === 'skipped' && before.reason === 'duplicate';
  if (!(hasSameBytes || wasDuplicate || (await sources.isSameSource?.(rival.owner, turn.input))))
    return 'instance-conflict';
  return sources.isInRun?.(rival.owner) ? 'duplicate' : undefined;
}

/** Whether a released file goes, now that an input with its instance is held or filtered. */
export async function mustLeave(sources: Sources, turn: Turn, refusal: Refusal, rival: Rival): Promise<boolean> {
  const { reason, pseudonyms } = refusal;
  if (!pseudonyms || reason === 'duplicate' || reason === 'instance-conflict') return false;
  if (areUnrelated(rival.record, pseudonyms)) return false;
  const isOwn = rival.owner === turn.input.id;
  const isOld = isOutdated(rival.record, sources.configuration);
  const isBroken = FAULTS_OF_A_COPY.has(reason);
  if (isOwn || (await hasNoSource(sources, rival))) return !isBroken || isOld;
  // That input gets a verdict of its own.
  if (sources.isInRun?.(rival.owner)) return false;
  if (await sources.isSameSource?.(rival.owner, turn.input)) return !isBroken || isOld;
  // A filter may be meant to choose between two copies that differ.
  return !isBroken && reason !== 'patient-conflict' && (isOld || reason !== 'filtered');
}

/** Whether the very bytes that were released are now refused, before their instance could be read. */
export function isRefusedUnread(sources: Sources, turn: Turn, refusal: Refusal, rival: Rival): boolean {
  // A thread or a function that died has said nothing about the object.
  const hasDied = refusal.reason === 'processing-error' || refusal.reason === 'limit-exceeded';
  return !refusal.pseudonyms && !hasDied && isUnchanged(turn) && isOutdated(rival.record, sources.configuration);
}

/** For the operator's terminal. */
export const nameOfRival = ({ owner, record }: Rival): string =>
  owner === NO_OWNER ? `the released instance ${record.instance}` : owner;
