import { type Command, InvalidArgumentError, Option } from 'commander';
import { LARGEST_PICTURE, PICTURE_FORMATS } from '../../shared/pixels/render/encode-rendering.ts';
import { DEFAULT_QUALITY, PHOTOMETRIC_NAMES } from '../../shared/pixels/transcode/targets.ts';
import { positiveInteger } from './flags.ts';

/** The flags that go with `--transfer-syntax`. */
export const withPixelFlags = (command: Command): Command =>
  command
    .option('--photometric <name>', `convert pixels to ${PHOTOMETRIC_NAMES.join(', ')}`)
    .option('--quality <number>', `of a lossy syntax, from 1 to 100 (default: ${DEFAULT_QUALITY})`)
    .option('--verify', 'decode each newly encoded frame and compare it before it is written')
    .option(
      '--stall-seconds <count>',
      'hold an object that makes no progress for so long (default: 300)',
      positiveInteger,
    );

function pictureSize(text: string): number {
  if (positiveInteger(text) > LARGEST_PICTURE) throw new InvalidArgumentError(`It must be at most ${LARGEST_PICTURE}.`);
  return Number(text);
}

export const withThumbnailFlags = (command: Command): Command =>
  command
    .option('--thumbnail-size <pixels>', 'along the longer side (default: 256)', pictureSize)
    .addOption(new Option('--thumbnail-format <name>', 'the file format, jpeg by default').choices(PICTURE_FORMATS));
