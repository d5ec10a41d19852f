import type * as z from 'zod';
import type { Attributes } from '../dicom/dataset.ts';
import type { PixelDescription } from '../pixels/creation/image-format.ts';
import { defineStep, type ExtraFile, STEP_NAME, type Step } from './step.ts';
import type { Volume } from './volume.ts';

/** What a reader makes of a file. Without a SOP class it is a secondary capture, and may show text like any other. */
export interface ForeignImage extends PixelDescription {
  /** Interleaved, frame after frame. */
  readonly samples: ArrayBufferView;
  /** Identifying ones too: de-identification comes next. */
  readonly attributes?: Attributes;
}

/** Turns files of another format into instances. It sees identified data, so it must log nothing. */
export interface Reader {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  /** Gets the first 4 KiB of a file that has no DICM marker. */
  recognises(head: Buffer): boolean;
  read(bytes: Buffer): ForeignImage | Promise<ForeignImage>;
}

/** Writes each stack of a released series in another format. A pipeline names it as it does a step. */
export interface Writer<P extends z.ZodObject = z.ZodObject> {
  readonly name: string;
  readonly version: string;
  readonly description: string;
  readonly parameters?: P;
  write(volume: Volume, parameters: z.output<P>): ExtraFile | Promise<ExtraFile>;
}

/**
 * Checks the definition of a reader for another file format, and returns it.
 * @throws {TypeError} If the name is not lower-case words joined by hyphens, or a member is missing.
 */
export function defineReader(reader: Reader): Reader {
  const { name, version, description, recognises, read } = reader;
  const isNamed = STEP_NAME.test(name ?? '') && typeof version === 'string' && version && description;
  if (isNamed && typeof recognises === 'function' && typeof read === 'function') return reader;
  throw new TypeError(
    `The reader "${name}" needs a lower-case name, a version, a description, and the functions recognises and read.`,
  );
}

/**
 * Gives a writer's parameters their types, and returns it. Its other members are checked when its plugin loads.
 * @throws {TypeError} If `write` is not a function.
 */
export function defineWriter<P extends z.ZodObject = z.ZodObject>(writer: Writer<P>): Writer<P> {
  if (typeof writer.write !== 'function') throw new TypeError(`The writer "${writer.name}" needs the function write.`);
  return writer;
}

export function writerStep(writer: Writer): Step {
  const { name, version, description, parameters } = defineWriter(writer);
  return defineStep({
    ...{ name, version, description, parameters },
    categories: ['writer'],
    inputs: { volume: 'volume' },
    outputs: { file: 'file' },
    run: async ({ volume }, values) => ({ file: await writer.write(volume, values) }),
  }) as Step;
}
