import type { Dataset } from '../../dicom/dataset.ts';
import type { Frames } from '../../pixels/frames/frame-reader.ts';
import type { Region } from '../../pixels/frames/region.ts';
import { blank, MOST_ATTEMPTS, MOST_BOXES } from '../blank.ts';
import { subtract } from '../box.ts';
import { FrameScreen } from '../text-screen/frame-screen.ts';
import type { Finding } from '../text-screen/sort-lines.ts';
import type { Screening } from './screen-image.ts';

export interface Cover {
  readonly texts: readonly Finding[];
  /** For each frame, the labels that it keeps. */
  readonly labels: readonly (readonly Region[])[];
}

/**
 * The lines whose boxes, with the masks, leave no text but labels in any frame; undefined where text remains. Each frame is
 * screened as it is, since a whole line is easier to find than its rest, and again once something in it is blanked.
 */
export async function coverText(
  frames: Frames,
  dataset: Dataset,
  masks: readonly Region[],
  { labels, onProgress }: Screening,
): Promise<Cover | undefined> {
  const boxes = [...masks];
  const texts: Finding[] = [];
  const kept: Region[][] = [];
  const addsBoxes = (findings: readonly Finding[]) => {
    const before = boxes.length;
    for (const finding of findings) {
      if (finding.isLabel || subtract(finding.core, boxes).length === 0) continue;
      texts.push(finding);
      boxes.push(finding.box);
    }
    return boxes.length > before;
  };
  // The close look finds more, but nothing says that it finds all that made the quick one hold the image.
  const screens = [false, true].map((isClose) => new FrameScreen(dataset, labels, isClose));

  for (let index = 0; index < frames.count; index++) {
    onProgress?.();
    const frame = await frames.read(index);
    const own: Finding[] = [];
    let isChanged = index === 0 && masks.length > 0;
    for (const screen of screens) {
      const findings = screen.look(frame, index, boxes, own);
      own.push(...findings.filter(({ isLabel }) => isLabel));
      if (addsBoxes(findings)) isChanged = true;
    }
    for (let attempt = 0; isChanged; attempt++) {
      if (attempt === MOST_ATTEMPTS || boxes.length > MOST_BOXES) return undefined;
      const rest = blank(frame, boxes, dataset, index);
      isChanged = addsBoxes(new FrameScreen(dataset, labels, true).look(rest, index, boxes, own));
    }
    kept.push(own.map(({ box }) => box));
  }
  return { texts, labels: kept };
}
