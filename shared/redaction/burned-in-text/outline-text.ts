import type { Config } from '../../config/schema/config-schema.ts';
import type { Dataset } from '../../dicom/dataset.ts';
import type { Frame } from '../../pixels/frames/frame.ts';
import type { Region } from '../../pixels/frames/region.ts';
import { labelsOf } from '../labels/labels.ts';
import { FrameScreen } from '../text-screen/frame-screen.ts';
import { burnedInRisk } from './header-signs.ts';

export interface OutlinedText extends Region {
  /** A known label, which holds no image and is not blanked. */
  readonly isLabel: boolean;
}

/** Where a frame shows text, for a person to look at. `dataset` is the source's header, and `index` counts from 0. */
export function outlineText(frame: Frame, dataset: Dataset, config: Config, index = 0): OutlinedText[] {
  const look = (isClose: boolean) => new FrameScreen(dataset, labelsOf(config), isClose).look(frame, index);
  const quick = look(false);
  const isSuspect = burnedInRisk(dataset, config.trustBurnedInNo) || quick.some(({ isLabel }) => !isLabel);
  const close = isSuspect ? look(true) : [];
  const findings = close.some(({ isLabel }) => !isLabel) ? close : quick;
  return findings.map(({ box, isLabel }) => ({ ...box, isLabel }));
}
