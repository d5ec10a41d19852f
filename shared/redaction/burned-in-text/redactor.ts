import type { Config } from '../../config/schema/config-schema.ts';
import type { PixelCleaning } from '../../deid/profile/method.ts';
import { compileCondition, type Predicate } from '../../deid/rules/condition.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import type { DicomObject } from '../../dicom/dicom-object.ts';
import type { Held } from '../../outcomes/outcome.ts';
import type { Frame } from '../../pixels/frames/frame.ts';
import { openFrames } from '../../pixels/frames/frame-reader.ts';
import type { Region } from '../../pixels/frames/region.ts';
import type { RedactedBox } from '../../series/instance-record.ts';
import { blank } from '../blank.ts';
import { clip } from '../box.ts';
import { scanFrames } from '../text-detector/scan-frames.ts';
import type { TextDetector } from '../text-detector/text-detector.ts';
import { isProjectionXRay, isSlideLabel } from './header-signs.ts';
import { outsideRegions } from './ultrasound-regions.ts';

export interface Redaction {
  readonly status: 'redacted';
  readonly cleaning: PixelCleaning;
  readonly boxes: readonly RedactedBox[];
  /** Absent where a scan found nothing to blank. */
  readonly editFrame?: (frame: Frame, index: number) => Frame;
}

export interface RedactorOptions {
  readonly detect?: TextDetector | undefined;
  readonly onProgress?: (() => void) | undefined;
}

export const heldForText = (detail: string): Held => ({ status: 'held', reason: 'burned-in-text', detail });
const from = (source: RedactedBox['source'], boxes: readonly Region[] = []) => boxes.map((box) => ({ ...box, source }));

/** Decides what `burnedIn: redact` blanks in an image, and whether that is enough to let it go. */
export class Redactor {
  readonly #masks: readonly { readonly applies: Predicate; readonly boxes: Config['masks'][number]['boxes'] }[];

  constructor({ masks }: Config) {
    this.#masks = masks.map(({ when = {}, boxes }) => ({ applies: compileCondition(when), boxes }));
  }

  /** `risk` says why the image may show text. Undefined where the image needs no redaction. */
  async plan(
    image: DicomObject,
    risk: string | undefined,
    { detect, onProgress }: RedactorOptions = {},
  ): Promise<Redaction | Held | undefined> {
    const { dataset } = image;
    const wanted = this.#masks.filter(({ applies }) => applies(dataset)).flatMap(({ boxes }) => boxes);
    if (!risk && wanted.length === 0 && !(detect && isProjectionXRay(dataset))) return undefined;
    if (!image.pixels) return heldForText('The pixels need redaction, but did not come with the header');

    const frames = await openFrames(image);
    // A codestream can be of another size than its header says.
    const { columns: width, rows: height } = await frames.read(0);
    const size = { width, height };
    const ruled = wanted.flatMap(
      (box) => clip({ ...box, width: box.width ?? width, height: box.height ?? height }, size) ?? [],
    );
    if (ruled.length < wanted.length)
      return heldForText('A mask applies to the image, but one of its boxes lies outside it');
    const regions = outsideRegions(dataset, size);
    const masks = [...from('mask', ruled), ...from('outside-regions', regions?.boxes)];

    if (ruled.length === 0 && isSlideLabel(dataset))
      return heldForText('A slide label can show a barcode, and no mask applies');
    if (detect) {
      const found = await scanFrames({ frames, dataset, masks, detect, onProgress });
      if (!found) return heldForText('The detector still finds text after redaction');
      return redaction('scanned', [...masks, ...from('detector', found)], dataset);
    }
    if (ruled.length > 0) return redaction('masked', masks, dataset);
    if (regions?.coversBanner) return redaction('outside-regions', masks, dataset);
    const gap = regions ? 'its regions leave no banner to blank' : 'it has no usable ultrasound regions';
    return heldForText(`${risk}, and nothing covers it: no mask applies, ${gap}, and there is no text model`);
  }
}

function redaction(cleaning: PixelCleaning, boxes: readonly RedactedBox[], dataset: Dataset): Redaction {
  const editFrame = (frame: Frame, index: number) => blank(frame, boxes, dataset, index);
  return { status: 'redacted', cleaning, boxes, ...(boxes.length > 0 && { editFrame }) };
}
