import { isUtf8 } from 'node:buffer';
import { ConfigError } from '../errors/config-error.ts';

const WIDE_MARKS = [
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
] as const;

/** UTF-16 has a zero byte in each line end, separator and digit. Fewer zeros than this mean damage instead. */
const leastZerosIn = (bytes: Buffer) => Math.max(3, bytes.length / 20);

/** By its byte-order mark, or by where the zero bytes of its ASCII characters fall. */
function wideEncodingOf(bytes: Buffer): string | undefined {
  const start = bytes.toString('hex', 0, 4);
  const marked = WIDE_MARKS.find(([mark]) => start.startsWith(mark))?.[1];
  if (marked || !bytes.includes(0)) return marked;
  const zerosAt = (place: number) => bytes.reduce((sum, byte, at) => sum + Number(byte === 0 && at % 4 === place), 0);
  const [first, second, third, fourth] = [zerosAt(0), zerosAt(1), zerosAt(2), zerosAt(3)];
  const units = bytes.length / 4;
  if (fourth === units && third > units / 2 && first < units / 2) return 'utf-32le';
  if (first === units && second > units / 2 && fourth < units / 2) return 'utf-32be';
  const [even, odd] = [first + third, second + fourth];
  // A run of zeros, as a crash leaves, falls on both sides alike.
  if (Math.max(even, odd) < Math.max(leastZerosIn(bytes), 2 * Math.min(even, odd) + 1)) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decodeUtf32(bytes: Buffer, littleEndian: boolean): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    text += String.fromCodePoint(littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at));
  }
  return text;
}

/** Node's own decoder takes Windows-1252 for Latin-1 in some releases, but not when it streams. */
const decodeAs = (encoding: string, bytes: Buffer) => new TextDecoder(encoding).decode(bytes, { stream: true });

/** Whether a file's encoding is certain from its bytes. */
export const isUnicodeFile = (bytes: Buffer): boolean => wideEncodingOf(bytes) !== undefined || isUtf8(bytes);

/**
 * A text file as editors save it: UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, and
 * otherwise in `legacyEncoding`. Every line ends in a line feed.
 */
export function decodeTextFile(bytes: Buffer, legacyEncoding = 'windows-1252'): string {
  const encoding = wideEncodingOf(bytes) ?? (isUtf8(bytes) ? 'utf-8' : legacyEncoding);
  let text: string;
  try {
    text = encoding.startsWith('utf-32') ? decodeUtf32(bytes, encoding.endsWith('le')) : decodeAs(encoding, bytes);
  } catch {
    throw new ConfigError(`The file cannot be read as ${encoding}.`);
  }
  // biome-ignore lint/suspicious/noControlCharactersInRegex: DOS editors end a file with Ctrl-Z
  return text.replace(/^\ufeff+|\x1a+$/g, '').replace(/\r*\n|\r/g, '\n');
}

/** The first line of decoded text that holds a zero byte, which no editor writes. */
export function lineWithZeroByte(text: string): number | undefined {
  const at = text.indexOf('\0');
  return at < 0 ? undefined : text.slice(0, at).split('\n').length;
}
