import type { Config } from '../../config/schema/config-schema.ts';
import { declaresBurnedInText, type PixelCleaning } from '../../deid/profile/method.ts';
import { compileCondition, type Predicate } from '../../deid/rules/condition.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import type { Held } from '../../outcomes/outcome.ts';
import type { Frame } from '../../pixels/frames/frame.ts';
import { type Frames, openFrames } from '../../pixels/frames/frame-reader.ts';
import type { Region } from '../../pixels/frames/region.ts';
import type { RedactedBox } from '../../series/instance-record.ts';
import { blank } from '../blank.ts';
import { clip, type Size } from '../box.ts';
import { scanFrames } from '../text-detector/scan-frames.ts';
import type { TextDetector } from '../text-detector/text-detector.ts';
import { isUnder } from '../text-screen/sort-lines.ts';
import { coverText } from './cover-text.ts';
import { isSlideLabel } from './header-signs.ts';
import type { Screening } from './screen-image.ts';
import { outsideRegions } from './ultrasound-regions.ts';

export interface Redaction {
  readonly status: 'redacted';
  readonly cleaning: PixelCleaning;
  readonly boxes: readonly RedactedBox[];
  /** Absent where a scan found nothing to blank. */
  readonly editFrame?: (frame: Frame, index: number) => Frame;
}

export interface RedactorOptions extends Screening {
  readonly detect?: TextDetector | undefined;
}

type MaskBox = Config['masks'][number]['boxes'][number];

export const heldForText = (detail: string): Held => ({ status: 'held', reason: 'burned-in-text', detail });
const from = (source: RedactedBox['source'], boxes: readonly Region[] = []) => boxes.map((box) => ({ ...box, source }));

/** A codestream can be of another size than its header says. */
async function sizeOf(frames: Frames): Promise<Size> {
  const { columns, rows } = await frames.read(0);
  return { width: columns, height: rows };
}

const within = (size: Size, boxes: readonly MaskBox[]) =>
  boxes.flatMap(
    (box) => clip({ ...box, width: box.width ?? size.width, height: box.height ?? size.height }, size) ?? [],
  );

/** Decides what `burnedIn: redact` blanks in an image, and whether that is enough to let it go. */
export class Redactor {
  readonly #masks: readonly { readonly applies: Predicate; readonly boxes: readonly MaskBox[] }[];

  constructor({ masks }: Config) {
    this.#masks = masks.map(({ when = {}, boxes }) => ({ applies: compileCondition(when), boxes }));
  }

  hasMaskFor(dataset: Dataset): boolean {
    return this.#boxesFor(dataset).length > 0;
  }

  async plan(image: DicomObject, options: RedactorOptions): Promise<Redaction | Held> {
    const { dataset } = image;
    const frames = await openFrames(image);
    const [size, wanted] = [await sizeOf(frames), this.#boxesFor(dataset)];
    const ruled = within(size, wanted);
    if (ruled.length < wanted.length)
      return heldForText('A mask applies to the image, but one of its boxes lies outside it');
    if (ruled.length === 0 && isSlideLabel(dataset))
      return heldForText('A slide label can show a barcode, and no mask applies');

    const regions = outsideRegions(dataset, size);
    const masks = [...from('mask', ruled), ...from('outside-regions', regions?.boxes)];
    const found = await textIn(frames, dataset, masks, options);
    if (!found) return heldForText('Text is still found after redaction');
    const isAccountedFor = ruled.length > 0 || regions?.coversBanner || found.length > 0 || options.detect;
    if (declaresBurnedInText(dataset) && !isAccountedFor)
      return heldForText(
        'BurnedInAnnotation (0028,0301) says YES, but no text was found to blank, and no mask applies',
      );
    return redaction(ruled.length > 0 ? 'masked' : 'scanned', [...masks, ...from('detector', found)], dataset);
  }

  /** For an image that a curator lets go although `plan` holds it. Found text stays only if it cannot all be covered. */
  async planApproved(image: DicomObject, options: RedactorOptions): Promise<Redaction> {
    const { dataset } = image;
    const frames = await openFrames(image);
    const size = await sizeOf(frames);
    const ruled = within(size, this.#boxesFor(dataset));
    const masks = [...from('mask', ruled), ...from('outside-regions', outsideRegions(dataset, size)?.boxes)];
    const found = await textIn(frames, dataset, masks, options);
    return redaction('approved', [...masks, ...from('detector', found)], dataset);
  }

  #boxesFor(dataset: Dataset): MaskBox[] {
    return this.#masks.filter(({ applies }) => applies(dataset)).flatMap(({ boxes }) => boxes);
  }
}

/** What the screen and the model find outside the masks. Undefined where text remains. */
async function textIn(frames: Frames, dataset: Dataset, masks: readonly Region[], options: RedactorOptions) {
  const { detect, onProgress } = options;
  const cover = await coverText(frames, dataset, masks, options);
  if (!cover || !detect) return cover?.texts.map(({ box }) => box);
  const boxes = await scanFrames({ frames, dataset, masks, labels: cover.labels, detect, onProgress });
  if (!boxes) return undefined;
  // The model's boxes fit the letters better, so they cost less anatomy.
  const missed = cover.texts.filter(({ core }) => !isUnder(core, [...masks, ...boxes]));
  return [...boxes, ...missed.map(({ box }) => box)];
}

function redaction(cleaning: PixelCleaning, boxes: readonly RedactedBox[], dataset: Dataset): Redaction {
  const editFrame = (frame: Frame, index: number) => blank(frame, boxes, dataset, index);
  return { status: 'redacted', cleaning, boxes, ...(boxes.length > 0 && { editFrame }) };
}
