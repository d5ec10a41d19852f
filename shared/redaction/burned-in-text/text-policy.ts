import type { Config } from '../../config/schema/config-schema.ts';
import type { PixelCleaning } from '../../deid/profile/method.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import type { NoteName } from '../../outcomes/notes.ts';
import type { Held } from '../../outcomes/outcome.ts';
import { CodecError } from '../../pixels/codecs/codec-error.ts';
import { withAllFrames } from '../../pixels/frames/frame-count.ts';
import { labelsOf } from '../labels/labels.ts';
import { type TextModelFile, textModelOf } from '../text-detector/text-model.ts';
import { burnedInRisk, isProjectionXRay } from './header-signs.ts';
import { heldForText, type Redaction, Redactor, type RedactorOptions } from './redactor.ts';
import { type Screening, textShownBy } from './screen-image.ts';

/** An image that may be released, and what must be done and said about text in it. */
export interface TextCleared {
  readonly status: 'cleared';
  /** For the de-identification method. Absent where the pixels were not looked at, and nothing suggests text. */
  readonly cleaning?: PixelCleaning;
  readonly redaction?: Redaction;
  readonly notes: readonly NoteName[];
}

export const NO_TEXT: TextCleared = { status: 'cleared', notes: [] };

const NOTES_OF: Record<PixelCleaning, readonly NoteName[]> = {
  unchecked: ['may-show-text'],
  screened: [],
  masked: ['masked', 'scanned-for-text'],
  scanned: ['scanned-for-text'],
  approved: ['approved'],
};

const cleared = (cleaning: PixelCleaning): TextCleared => ({ status: 'cleared', cleaning, notes: NOTES_OF[cleaning] });
const redacted = (redaction: Redaction): TextCleared => ({ ...cleared(redaction.cleaning), redaction });

/** Decides, by `burnedIn`, whether an image is held for text in its pixels, redacted, or released as it is. */
export class TextPolicy {
  readonly model: TextModelFile | undefined;
  readonly #config: Config;
  readonly #redactor: Redactor;
  readonly #screening: Screening;

  constructor(config: Config, onProgress?: () => void) {
    this.#config = config;
    this.#redactor = new Redactor(config);
    this.model = textModelOf(config);
    this.#screening = { labels: labelsOf(config), onProgress };
  }

  /**
   * `image` is the source, whose header still has the signs that de-identification removes. A curator's approval only
   * lifts a hold: what would be blanked without it is still blanked.
   */
  async judge(image: DicomObject, isApproved = false): Promise<TextCleared | Held> {
    const verdict = await this.#judge(image).catch((error): Held => {
      if (error instanceof CodecError) return { status: 'held', reason: 'unchecked-pixels', detail: error.message };
      throw error;
    });
    if (!isApproved || verdict.status !== 'held') return verdict;
    if (this.#config.burnedIn !== 'redact') return cleared('approved');
    // Pixels that cannot be decoded can be approved, unless a mask says that part of them must go.
    const canBlank = image.pixels && verdict.reason !== 'unchecked-pixels';
    if (!canBlank && !this.#redactor.hasMaskFor(image.dataset)) return cleared('approved');
    const redaction = await this.#redactor.planApproved((await withAllFrames(image)).object, await this.#search());
    return redaction.boxes.length > 0 ? redacted(redaction) : cleared('approved');
  }

  async #search(): Promise<RedactorOptions> {
    return { ...this.#screening, detect: await this.model?.detector() };
  }

  async #judge(image: DicomObject): Promise<TextCleared | Held> {
    const { burnedIn, trustBurnedInNo } = this.#config;
    const { dataset, pixels } = image;
    const risk = burnedInRisk(dataset, trustBurnedInNo);
    if (burnedIn === 'allow') return risk ? cleared('unchecked') : NO_TEXT;
    if (burnedIn === 'hold' && risk) return heldForText(risk);

    const isSuspect = risk || this.#redactor.hasMaskFor(dataset) || (this.model && isProjectionXRay(dataset));
    if (!pixels)
      return isSuspect ? heldForText('The pixels need redaction, but did not come with the header') : NO_TEXT;
    const { object } = await withAllFrames(image);
    if (!isSuspect) {
      const text = await textShownBy(object, this.#screening);
      if (!text) return cleared('screened');
      if (burnedIn === 'hold') return heldForText(text);
    }
    const redaction = await this.#redactor.plan(object, await this.#search());
    return redaction.status === 'held' ? redaction : redacted(redaction);
  }
}
