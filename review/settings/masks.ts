import { isDeepStrictEqual } from 'node:util';
import { conditionSchema } from '../../shared/config/schema/rule-schema.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';
import type { Box, MaskOffer } from '../api.ts';
import { conditionOf, type Layout } from '../held/layout.ts';
import type { ConfigFile } from './config-file.ts';

function obstacleTo({ identifying }: Layout, file: ConfigFile): string | undefined {
  if (identifying)
    return `${identifying} of these images holds an identifier, which a mask would have to quote. Reject them, or correct it at the source.`;
  return file.path ? undefined : 'There is no file to save a mask to. Start airlock review with --config FILE.';
}

export async function maskOffer(file: ConfigFile, layout: Layout, isStack: boolean): Promise<MaskOffer> {
  const { masks, burnedIn } = await file.load();
  const when = conditionOf(layout);
  const [width, height] = [Number(layout.values.Columns), Number(layout.values.Rows)];
  const asLoaded = conditionSchema.safeParse(when).data;
  const saved = masks
    .filter((mask) => asLoaded && isDeepStrictEqual(mask.when, asLoaded))
    .flatMap(({ boxes }) => boxes.map((box) => ({ width: width - box.x, height: height - box.y, ...box })));
  const nextStep = isStack
    ? `Deploy the stack with ${file.path}, and run airlock retry --reason burned-in-text.`
    : `Repeat your airlock run with --config ${file.path}.`;
  return { when, width, height, saved, file: file.path, burnedIn, nextStep, obstacle: obstacleTo(layout, file) };
}

/** Saves a mask for one device and layout. A mask is refused without `burnedIn: redact`, so that is set with it. */
export async function addMask(
  file: ConfigFile,
  layout: Layout | undefined,
  boxes: readonly Box[],
  isStack: boolean,
): Promise<MaskOffer> {
  if (!layout) throw new ConfigError('Only a group of images can have a mask.');
  const { when, width, height, saved, burnedIn, obstacle } = await maskOffer(file, layout, isStack);
  if (obstacle) throw new ConfigError(obstacle);
  if (!boxes.every((box) => box.x + box.width <= width && box.y + box.height <= height))
    throw new ConfigError(`Each box must lie within the image, which has ${width} × ${height} pixels.`);
  const added = boxes.filter((box) => !saved.some((old) => isDeepStrictEqual(old, box)));
  if (added.length > 0) {
    const setting = burnedIn === 'redact' ? [] : [{ path: ['burnedIn'], value: 'redact' }];
    await file.save([...setting, { path: ['masks'], append: { when, boxes: added } }]);
  }
  return maskOffer(file, layout, isStack);
}
