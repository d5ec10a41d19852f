import { hash } from 'node:crypto';
import { ConfigError } from '../../shared/errors/config-error.ts';
import { overlap } from '../../shared/io/concurrently.ts';
import { HOLD_REASONS } from '../../shared/outcomes/outcome.ts';
import { groupBy } from '../../shared/series/group-by.ts';
import type { Attention, Group, GroupRow } from '../api.ts';
import { inWords } from '../faults.ts';
import { flaggedFrame, statedFrames } from '../images/frames-of.ts';
import { type ImageReader, verdictsFor } from '../images/image-reader.ts';
import { giveWay } from '../scan/give-way.ts';
import type { HeldInput, LedgerScan } from '../scan/ledger-scan.ts';
import { describeLayout, keyOfLayout, type Layout, layoutOf } from './layout.ts';

/** The holds that a look at the pixels can settle. */
const SEEN_IN_PIXELS = ['burned-in-text', 'rejected-copy'];
/** Fewer than the reader opens, so that the curator's own requests go on meanwhile. */
const SORTED_AT_ONCE = 3;

/** All that is kept of a held input's header. */
interface Sorted {
  readonly group: string;
  readonly frames: number;
  readonly layout?: Layout;
  readonly fault?: string;
}

type Member = HeldInput & Sorted;

const idOf = (...parts: readonly string[]) => hash('sha256', JSON.stringify(parts), 'base64url').slice(0, 12);
const nameOf = ({ number, outcome }: HeldInput) => `${number} ${outcome.reason}`;

function rowOf(members: readonly [Member, ...Member[]]): GroupRow {
  const [{ group, number, outcome, layout, fault }] = members;
  const described = layout && describeLayout(layout);
  return { id: group, reason: outcome.reason, count: members.length, first: number, ...described, fault };
}

/** Sorts held images by device and layout, and other held inputs by reason. It reads headers when first asked. */
export class HeldGroups {
  readonly #ledger: LedgerScan;
  readonly #reader: ImageReader;
  readonly #sorted = new Map<string, Sorted>();
  #sorting: Promise<void> | undefined;

  constructor(ledger: LedgerScan, reader: ImageReader) {
    this.#ledger = ledger;
    this.#reader = reader;
  }

  /** Images come first, and larger groups before smaller. */
  async attention(): Promise<Attention> {
    await this.#ledger.settled();
    const unsorted = this.#ledger.held.filter((input) => !this.#placeOf(input));
    if (unsorted.length > 0) {
      this.#sorting ??= overlap(unsorted, SORTED_AT_ONCE, (input) => this.#sort(input)).finally(() => {
        this.#sorting = undefined;
      });
    }
    const groups = this.#groups().map(rowOf);
    groups.sort((a, b) => Number(!a.device) - Number(!b.device) || b.count - a.count);
    return { groups, unsorted: unsorted.length };
  }

  find(id: string): { group: Group; layout: Layout | undefined } {
    const all = this.#groups().find(([{ group }]) => group === id);
    if (!all) throw new ConfigError('Nothing in this group is held any more.');
    const [{ outcome }] = all;
    const members = all.map(({ number, id, frames, outcome }) => ({
      ...{ id: number, name: id, detail: outcome.detail },
      ...{ frames, frame: flaggedFrame(outcome) },
    }));
    // A value is known for an identifier only beside the patient whom it names.
    const { layout } = all.find((member) => member.layout?.identifying) ?? all[0];
    return {
      group: { ...rowOf(all), ...HOLD_REASONS[outcome.reason], verdicts: verdictsFor(outcome), members },
      layout,
    };
  }

  /** A source that could not be read may be back. */
  forgetFaults(): void {
    for (const [name, { fault }] of this.#sorted) if (fault) this.#sorted.delete(name);
  }

  #placeOf(input: HeldInput): Sorted | undefined {
    const { reason } = input.outcome;
    return SEEN_IN_PIXELS.includes(reason) ? this.#sorted.get(nameOf(input)) : { group: reason, frames: 1 };
  }

  #groups() {
    const members = this.#ledger.held.flatMap((input) => {
      const place = this.#placeOf(input);
      return place ? { ...input, ...place } : [];
    });
    return groupBy(members, ({ group }) => group);
  }

  async #sort(input: HeldInput): Promise<void> {
    if (this.#ledger.isStopped) return;
    const { reason } = input.outcome;
    const sorted = await this.#reader
      .read({ place: 'source', id: input.number }, async (image): Promise<Sorted> => {
        if (!image.pixels) throw new ConfigError('There are no pixels to show.');
        const layout = layoutOf(image.dataset);
        return { group: idOf(reason, keyOfLayout(layout)), frames: statedFrames(image), layout };
      })
      .catch((error): Sorted => ({ group: idOf(reason, inWords(error)), frames: 1, fault: inWords(error) }));
    this.#sorted.set(nameOf(input), sorted);
    await giveWay();
  }
}
