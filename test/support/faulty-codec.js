// Preloaded into the command and its threads: the JPEG-LS encoder misbehaves on frames of 7 rows.

import { Syntax } from '../../shared/dicom/transfer-syntax.ts';
import { encoderFor } from '../../shared/pixels/transcode/encoders.ts';

const encoder = encoderFor(Syntax.jpegLs);
const { encode } = encoder;
const FAULTS = {
  crash: () => process.exit(1),
  hang: () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0),
  short: async (frame) => (await encode(frame)).subarray(0, 40),
  wrong: (frame) => encode({ ...frame, samples: frame.samples.map((value) => value ^ 1) }),
};
encoder.encode = (frame) => (frame.rows === 7 ? FAULTS[process.env.CODEC_FAULT] : encode)(frame);
