import type { NamedInput, Undecided } from '../../shared/decisions/curation.ts';
import { isOpenToDecision } from '../../shared/decisions/decide.ts';
import { isRejected, type Verdict } from '../../shared/decisions/decision.ts';
import type { PathCuration } from '../../shared/decisions/open-curation.ts';
import { rejectedAmong } from '../../shared/decisions/rulings.ts';
import type { Selection } from '../../shared/decisions/select-inputs.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { LedgerEntry } from '../../shared/release/ports.ts';

const STAYS_OUT = 'it, or a copy of it, was rejected. To take that back, name the file itself';

const meantBy = ({ named, under }: Selection) => [
  ...named,
  ...under.filter(({ outcome }) => isOpenToDecision(outcome)),
];

const isKeptOut = ({ outcome }: LedgerEntry) =>
  isRejected(outcome) || (outcome.status === 'held' && outcome.reason === 'rejected-copy');

/** People reject the bad files of a folder and then approve the folder, which must not bring those back. */
async function keptOut(curation: PathCuration, selections: readonly Selection[]): Promise<Undecided[]> {
  const named = new Set(selections.flatMap((selection) => selection.named.map(({ id }) => id)));
  const rest = selections.flatMap(({ under }) => under).filter(({ id }) => !named.has(id));
  if (rest.length === 0) return [];
  const wasRejected = rejectedAmong(await curation.decisions());
  return rest
    .filter((entry) => isKeptOut(entry) || wasRejected(entry))
    .map(({ id }) => ({ status: 'undecided', id, obstacle: 'not-allowed', message: STAYS_OUT }));
}

/** Refuses the whole call where a path leads to nothing that can be decided. A folder may hold other inputs too. */
export async function plan(curation: PathCuration, selections: readonly Selection[], verdict: Verdict) {
  const entries = new Map(selections.flatMap(meantBy).map((entry) => [entry.id, entry]));
  const sources = new Set(selections.flatMap((each) => (each.isInRelease ? [] : meantBy(each).map(({ id }) => id))));
  // With the versions that are shown, so that nothing which comes later is decided on.
  const inputOf = ({ id, version }: LedgerEntry): NamedInput => ({ id, version, asReleased: !sources.has(id) });
  const obstacles = new Map(
    (verdict === 'approved' ? await keptOut(curation, selections) : []).map((each) => [each.id, each]),
  );
  const open = [...entries.values()].filter(({ id }) => !obstacles.has(id));
  const previews = await curation.preview(open.map(inputOf), verdict);
  for (const each of previews) if (each.status === 'undecided') obstacles.set(each.id, each);

  const problems = selections.flatMap((selection) => {
    const meant = meantBy(selection);
    if (meant.length === 0)
      return `${selection.path} leads to no held or released input. airlock held lists those that are held.`;
    const refused = meant.flatMap(({ id }): Undecided | [] => obstacles.get(id) ?? []);
    if (refused.length < meant.length) return [];
    const lines = refused.slice(0, 10).map(({ id, message }) => `${id} cannot be ${verdict}: ${message}.`);
    return [...lines, ...(refused.length > lines.length ? [`And ${refused.length - lines.length} more.`] : [])];
  });
  if (problems.length > 0) throw new ConfigError([...problems, 'Nothing was recorded.']);
  const decidable = previews.filter((each) => each.status === 'decidable');
  const left = [...obstacles.values()];
  return {
    decidable,
    shown: decidable.map(({ entry }) => inputOf(entry)),
    left,
    held: left.filter(({ id }) => entries.get(id)?.outcome.status === 'held').length,
  };
}
