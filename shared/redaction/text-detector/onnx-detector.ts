import { throwIfMachineFault } from '../../errors/machine-fault.ts';
import type { Picture } from './model-input.ts';
import { detectorOf, type TextDetector, type TextModel } from './text-detector.ts';

export const ONNX_RUNTIME = 'onnxruntime-web';

/** The runtime is missing, or a file is no text detector. The message completes "The text model ...". */
export class TextModelError extends Error {
  override readonly name = 'TextModelError';
}

const SAMPLE_WORD = [
  '#####.#####.#...#.#####',
  '..#...#.....#...#...#..',
  '..#...#......#.#....#..',
  '..#...####....#.....#..',
  '..#...#......#.#....#..',
  '..#...#.....#...#...#..',
  '..#...#####.#...#...#..',
];

function samplePicture(): Picture {
  const [width, height] = [96, 48];
  const isInk = (x: number, y: number) => SAMPLE_WORD[(y - 16) >> 1]?.[(x - 24) >> 1] === '#';
  const data = new Uint8Array(width * height).map((_, at) => (isInk(at % width, Math.floor(at / width)) ? 255 : 0));
  return { width, height, channels: 1, data };
}

async function openModel(bytes: Uint8Array): Promise<TextModel> {
  const { env, InferenceSession, Tensor } = await import('onnxruntime-web').catch((error) => {
    throwIfMachineFault(error);
    throw new TextModelError(`needs the package ${ONNX_RUNTIME}. Install it with: npm install ${ONNX_RUNTIME}`);
  });
  // Objects already run side by side, each on a thread of its own.
  env.wasm.numThreads = 1;
  env.logLevel = 'fatal';
  const session = await InferenceSession.create(bytes, { executionProviders: ['wasm'], logSeverityLevel: 4 }).catch(
    (error) => {
      throwIfMachineFault(error);
      throw new TextModelError(`is not an ONNX model that ${ONNX_RUNTIME} can load.`);
    },
  );
  const [inputName = '', outputName = ''] = [session.inputNames[0], session.outputNames[0]];
  return async (input, { width, height }) => {
    const outputs = await session.run({ [inputName]: new Tensor('float32', input, [1, 3, height, width]) });
    const map = outputs[outputName]?.data;
    if (map instanceof Float32Array && map.length === width * height) return map;
    throw new TextModelError('gives no probability for each pixel.');
  };
}

/** Tries the model on a word first: one that finds nothing would pass every image as clean. */
export async function loadDetector(bytes: Uint8Array): Promise<TextDetector> {
  const detect = detectorOf(await openModel(bytes));
  const findings = await detect(samplePicture()).catch((error) => {
    throwIfMachineFault(error);
    return [];
  });
  if (findings.length > 0) return detect;
  throw new TextModelError(
    'finds no text in a sample. It must be a PaddleOCR detection model, not a recognition model.',
  );
}
