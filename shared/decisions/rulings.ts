// Which decisions stand, and what they mean for an object that a run meets.
import type { RulingFinder } from '../engine/stages/ruling.ts';
import { checksumOf } from '../release/checksum.ts';
import { areUnrelated, claimKeysOf } from '../release/commit/claims.ts';
import type { Input } from '../release/ports.ts';
import { groupBy } from '../series/group-by.ts';
import { checksumOfSamples, keyOfContent } from './content.ts';
import type { NamedInput } from './curation.ts';
import type { Decision, ListedDecision } from './decision.ts';

/** The decisions under one key, the earliest first. */
export type DecisionLookup = (key: string) => Promise<readonly Decision[]>;

const areAboutStrangers = (a: Pick<Decision, 'pseudonyms'>, b: Pick<Decision, 'pseudonyms'>) =>
  a.pseudonyms !== undefined && b.pseudonyms !== undefined && areUnrelated(a.pseudonyms, b.pseudonyms);

/** A rejection without a checksum may be about any copy of its instance, so no earlier approval outlasts it. */
function replaces(later: Decision, earlier: Decision): boolean {
  if (later.isOfRedacted && !earlier.isOfRedacted) return false;
  if (later.sha256 === undefined) return earlier.verdict === 'approved' && !areAboutStrangers(later, earlier);
  if (earlier.sha256 !== undefined) return later.sha256 === earlier.sha256;
  return later.input.id === earlier.input.id && later.input.version === earlier.input.version;
}

/** Of the decisions under one key, those that no later one has replaced. */
export const standingIn = (history: readonly Decision[]): Decision[] =>
  history.filter((decision, at) => !history.slice(at + 1).some((later) => replaces(later, decision)));

const onSources = (history: readonly Decision[]) => history.filter(({ isOfRedacted }) => !isOfRedacted);

/** Whether the last word on what this version of an input holds is a rejection. `all` is the history of its key. */
export function isStillRejected(all: readonly Decision[], { id, version }: Input): boolean {
  const history = onSources(all);
  const own = history.findLast(({ input }) => input.id === id && input.version === version);
  const last = own?.sha256 === undefined ? own : history.findLast(({ sha256 }) => sha256 === own.sha256);
  return last?.verdict === 'rejected';
}

/** `all` must have the decisions of each key in their order. */
export function listed(all: readonly Decision[]): ListedDecision[] {
  const standing = new Set(groupBy(all, ({ key }) => key).flatMap(standingIn));
  return all
    .map((decision) => ({ ...decision, stands: standing.has(decision) }))
    .sort((a, b) => Date.parse(a.at) - Date.parse(b.at));
}

/** Stands for one version of an input. */
export const nameOfInput = ({ id, version }: NamedInput): string => JSON.stringify([id, version]);

/** Tells the inputs on which a rejection stands, even one that has not taken effect yet. */
export function rejectedAmong(all: readonly ListedDecision[]): (input: NamedInput) => boolean {
  const standing = all.filter(({ stands, verdict }) => stands && verdict === 'rejected');
  const names = new Set(standing.map(({ input }) => nameOfInput(input)));
  return (input) => names.has(nameOfInput(input));
}

export function lookupAmong(all: readonly Decision[]): DecisionLookup {
  const byKey = new Map(groupBy(all, ({ key }) => key).map((history) => [history[0].key, history]));
  return async (key) => byKey.get(key) ?? [];
}

/** An object is hashed only where a decision has its key. */
export function rulingsFrom(lookup: DecisionLookup): RulingFinder {
  return async (source, pseudonyms, boundary) => {
    // What could not be read when it was rejected may be readable to a later version.
    const keys = [keyOfContent(undefined, source.size), ...(pseudonyms ? claimKeysOf(pseudonyms) : [])];
    const standing = (await boundary.watch(Promise.all(keys.map(lookup)))).map(onSources).flatMap(standingIn);
    if (standing.length === 0) return undefined;
    const sha256 = await checksumOf(source);
    const ownAt = standing.findLastIndex((decision) => decision.sha256 === sha256);
    const own = standing[ownAt]?.verdict;
    // An approval outweighs only the rejections of other copies that came before it.
    const rejected = standing
      .slice(ownAt + 1)
      .filter((each) => each.verdict === 'rejected' && each.pseudonyms && !areAboutStrangers(each, { pseudonyms }));
    if (own === 'rejected' || rejected.length === 0) return own;
    // Only pixels that are known to differ show that this is not the rejected object over again.
    const samples = await checksumOfSamples(source);
    return samples && rejected.every((each) => each.samples && each.samples !== samples) ? own : 'rejected-copy';
  };
}
