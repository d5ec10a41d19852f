import type { DicomObject } from '../../dicom/dicom-object.ts';
import { Tag } from '../../dicom/dictionary.ts';
import { EncapsulatedFrames } from '../../pixels/frames/encapsulated-frames.ts';
import { openFrames } from '../../pixels/frames/frame-reader.ts';
import type { FrameSource, LosslessReading } from '../../pixels/frames/frame-source.ts';
import { dcmCode, deriveInstance, describeNewSamples } from '../../pixels/header/derived-header.ts';
import type { NewPixels } from '../../pixels/transcode/recode.ts';
import { Image } from '../../steps/image.ts';
import type { PlanNode } from '../../steps/plan.ts';
import type { StepRecord } from '../../steps/run-nodes.ts';
import { InputError } from '../../steps/step-error.ts';

const LONGEST_DESCRIPTION = 1024;

export const readsPixels = (nodes: readonly PlanNode[]): boolean =>
  nodes.some(({ step }) => step.fit || Object.values(step.inputs).some((type) => type !== 'header'));

/** The pixels of an object, as steps read them and as the origin of what steps make. */
export class SourcePixels {
  readonly object: DicomObject;
  readonly #lossless: LosslessReading | undefined;
  #frames: Promise<FrameSource> | undefined;

  constructor(object: DicomObject, lossless?: LosslessReading) {
    this.#lossless = lossless;
    this.object = object;
  }

  #open(): Promise<FrameSource> {
    this.#frames ??= openFrames(this.object, this.#lossless);
    return this.#frames;
  }

  /** Looks at no pixel until a frame is asked for, unless the count of frames must be exact. */
  async image(isRead: boolean): Promise<Image> {
    const { dataset, pixels } = this.object;
    const count = !pixels ? 0 : isRead ? (await this.#open()).count : dataset.number(Tag.NumberOfFrames) || 1;
    return new Image(dataset, count, async (index) => (await this.#open()).read(index));
  }

  /** Describes the frames of `image` in its header, and gives them as the encoder takes them. */
  async replaceWith({ header, frame, frameCount: count }: Image): Promise<NewPixels> {
    const [own, first] = [await this.#open(), await frame(0)];
    describeNewSamples(header, first, count);
    return {
      frames: { count, notes: own.notes, read: async (index) => (index === 0 ? first : frame(index)) },
      stream: own instanceof EncapsulatedFrames ? (await own.inspect(0)).stream : undefined,
    };
  }
}

/** The image as a plugin step gets it: it cannot change the source's bytes, or see why a frame does not decode. */
export const isolatedImage = ({ header, frameCount, frame }: Image): Image =>
  new Image(header, frameCount, async (index) => {
    if (!(index >= 0 && index < frameCount)) throw new RangeError(`a frame index must be from 0 to ${frameCount - 1}`);
    const read = await frame(index).catch((error) => Promise.reject(new InputError(error)));
    return { ...read, samples: read.samples.slice() };
  });

/** A copy of the image as a new instance, which refers to the old one and names the steps that made it. */
export function derivedImage(image: Image, uid: string, steps: readonly StepRecord[]): Image {
  const header = image.header.clone();
  deriveInstance(header, uid, dcmCode('121322', 'Source image for image processing operation'));
  const description = [
    header.string(Tag.DerivationDescription),
    ...steps.map(({ step, version }) => `${step} ${version}`),
  ];
  header.set(Tag.DerivationDescription, description.filter(Boolean).join('; ').slice(-LONGEST_DESCRIPTION));
  return image.withHeader(header);
}
