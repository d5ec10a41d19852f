import type { Config } from '../../config/schema/config-schema.ts';
import type { PixelCleaning } from '../../deid/profile/method.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import type { NoteName } from '../../outcomes/notes.ts';
import type { Held } from '../../outcomes/outcome.ts';
import { withAllFrames } from '../../pixels/frames/frame-count.ts';
import { type TextModelFile, textModelOf } from '../text-detector/text-model.ts';
import { burnedInRisk } from './header-signs.ts';
import { heldForText, type Redaction, Redactor } from './redactor.ts';

/** An image that may be released, and what must be done and said about text in it. */
export interface TextCleared {
  readonly status: 'cleared';
  /** For the de-identification method. Absent where nothing suggests text. */
  readonly cleaning?: PixelCleaning;
  readonly redaction?: Redaction;
  readonly notes: readonly NoteName[];
}

export const NO_TEXT: TextCleared = { status: 'cleared', notes: [] };

const NOTE_OF = {
  unchecked: 'may-show-text',
  'outside-regions': 'may-show-text-in-regions',
  masked: 'masked',
  scanned: 'scanned-for-text',
  approved: 'approved',
} as const;

const cleared = (cleaning: PixelCleaning): TextCleared => ({ status: 'cleared', cleaning, notes: [NOTE_OF[cleaning]] });

/** Decides, by `burnedIn`, whether an image is held for text in its pixels, redacted, or released as it is. */
export class TextPolicy {
  readonly model: TextModelFile | undefined;
  readonly #config: Config;
  readonly #redactor: Redactor;
  readonly #onProgress: (() => void) | undefined;

  constructor(config: Config, onProgress?: () => void) {
    this.#config = config;
    this.#redactor = new Redactor(config);
    this.model = textModelOf(config);
    this.#onProgress = onProgress;
  }

  /**
   * `image` is the source, whose header still has the signs that de-identification removes. A curator's approval only
   * lifts a hold: what would be blanked without it is still blanked.
   */
  async judge(image: DicomObject, isApproved = false): Promise<TextCleared | Held> {
    const verdict = await this.#judge(image);
    return isApproved && verdict.status === 'held' ? cleared('approved') : verdict;
  }

  async #judge(image: DicomObject): Promise<TextCleared | Held> {
    const { burnedIn, trustBurnedInNo } = this.#config;
    const risk = burnedInRisk(image.dataset, trustBurnedInNo);
    if (burnedIn === 'hold') return risk ? heldForText(risk) : NO_TEXT;
    if (burnedIn === 'allow') return risk ? cleared('unchecked') : NO_TEXT;

    const { object } = await withAllFrames(image);
    const options = { detect: await this.model?.detector(), onProgress: this.#onProgress };
    const redaction = await this.#redactor.plan(object, risk, options);
    if (!redaction) return NO_TEXT;
    return redaction.status === 'held' ? redaction : { ...cleared(redaction.cleaning), redaction };
  }
}
