import type { Phases } from '../../config/pipeline/phases.ts';
import type { Held } from '../../outcomes/outcome.ts';
import type { Image } from '../../steps/image.ts';
import { runNodes } from '../../steps/run-nodes.ts';
import type { Draft } from './draft.ts';
import { derivedImage, isolatedImage } from './source-pixels.ts';
import type { InstanceWriter } from './transcode.ts';

export const STEPS_LACK_PIXELS: Held = {
  status: 'held',
  reason: 'step-error',
  detail: 'The pipeline has a step that needs the pixels, but they did not come with the header',
};

interface StepContext {
  readonly phases: Phases;
  readonly writer: InstanceWriter;
  readonly onProgress: (() => void) | undefined;
}

/** Runs the plugin steps that need no series. If they change the pixels, the result is a new instance. */
export async function runPluginSteps(draft: Draft, { phases, writer, onProgress }: StepContext): Promise<Draft> {
  if (phases.perInstance.length === 0) return draft;
  const input = isolatedImage(draft.image);
  const { images, records } = await runNodes(phases.perInstance, new Map([[phases.cleaned, [input]]]), onProgress);
  const output = images.get(phases.released)?.[0] as Image;
  if (output.frame === input.frame) return { ...draft, image: output };
  const instance = writer.instanceUid(draft.record.instance, records);
  const image = derivedImage(output, instance, records);
  const changes = { ...draft.changes, newPixels: await draft.source.replaceWith(image) };
  return { ...draft, image, changes, record: { ...draft.record, instance } };
}
