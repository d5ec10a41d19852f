import { SINGLE_VALUED_VRS, type Vr } from '../vr.ts';
import { ASCII, CODE_ELEMENTS, type CodeElement, LATIN_1 } from './code-elements.ts';

export interface CharacterSet {
  /** The VR says which characters are delimiters, and so end a code extension. Default: PN. */
  decode(bytes: Buffer, vr?: Vr): string;
  /** Undefined where the set lacks one of the characters. */
  encode(text: string): Buffer | undefined;
}

export const UTF_8_TERM = 'ISO_IR 192';
const ESC = 0x1b;
const ALL_ELEMENTS = Object.values(CODE_ELEMENTS).flat();

// biome-ignore lint/suspicious/noControlCharactersInRegex: ESC starts a code extension
export const isPlainAscii = (text: string): boolean => !/[\x1b\x80-\uffff]/.test(text);

const UTF_8: CharacterSet = { decode: (bytes) => bytes.toString('utf8'), encode: (text) => Buffer.from(text) };

const GB18030: CharacterSet = {
  decode: (bytes) => new TextDecoder('gb18030').decode(bytes),
  encode(text) {
    // GB 2312 is the part that GBK and GB18030 share.
    const codes = [...text].map((character) =>
      character < '\x80' ? [character.charCodeAt(0)] : CODE_ELEMENTS[58]?.[0]?.encode(character),
    );
    return codes.every((code) => code !== undefined) ? Buffer.from(codes.flat()) : undefined;
  },
};

/** The single-byte sets and ISO 2022 code extensions, PS3.5 6.1.2.5. */
class Iso2022 implements CharacterSet {
  readonly #initial: readonly [CodeElement, CodeElement | undefined];
  readonly #declared: readonly CodeElement[];

  constructor(terms: readonly (readonly CodeElement[])[]) {
    const first = terms[0] ?? [];
    this.#initial = [
      first.find((element) => element.register === 0 && element.width === 1) ?? ASCII,
      first.find((element) => element.register === 1),
    ];
    this.#declared = [this.#initial[0], ...terms.flat()];
  }

  decode(bytes: Buffer, vr: Vr = 'PN'): string {
    // Devices omit the escape to their only upper set, and send Latin-1 where they declare none.
    const upper = this.#declared.find((element) => element.register === 1) ?? LATIN_1;
    const active: [CodeElement, CodeElement] = [this.#initial[0], upper];
    let text = '';
    for (let at = 0; at < bytes.length; ) {
      const byte = bytes[at] as number;
      const next = byte === ESC ? designatedAt(bytes, at + 1) : undefined;
      if (next) {
        active[next.register] = next;
        at += 1 + next.escape.length;
      } else if (byte <= 0x20) {
        if (byte < 0x20 && this.#initial[1]) active[1] = this.#initial[1];
        text += String.fromCharCode(byte);
        at++;
      } else {
        const element = active[byte < 0x80 ? 0 : 1];
        const code = bytes.subarray(at, at + element.width);
        const character = element.decode(code);
        if (this.#initial[1] && isDelimiter(character, vr)) active[1] = this.#initial[1];
        text += character;
        at += element.width;
      }
    }
    return text;
  }

  encode(text: string): Buffer | undefined {
    const bytes: number[] = [];
    const active = [...this.#initial];
    const activate = (element: CodeElement | undefined, register: number) => {
      if (element && active[register] !== element) bytes.push(ESC, ...Buffer.from(element.escape));
      active[register] = element;
    };
    for (const character of text) {
      if (character < ' ' || isDelimiter(character, 'PN')) {
        this.#initial.forEach(activate);
        bytes.push(character.charCodeAt(0));
        continue;
      }
      const element = this.#declared.find((candidate) => candidate.encode(character));
      if (!element) return undefined;
      activate(element, element.register);
      bytes.push(...(element.encode(character) ?? []));
    }
    this.#initial.forEach(activate);
    return Buffer.from(bytes);
  }
}

/** PS3.5 6.1.2.5.3. */
const isDelimiter = (character: string, vr: Vr) =>
  character === '\\' ? !SINGLE_VALUED_VRS.has(vr) : vr === 'PN' && (character === '^' || character === '=');

const designatedAt = (bytes: Buffer, at: number) =>
  ALL_ELEMENTS.find((element) => bytes.toString('latin1', at, at + element.escape.length) === element.escape);

export const DEFAULT_CHARACTER_SET: CharacterSet = new Iso2022([]);
const known = new Map<string, CharacterSet>();

/** The set that a value of Specific Character Set names. Terms are matched loosely, as devices misspell them. */
export function characterSetFor(value: string): CharacterSet {
  let set = known.get(value);
  if (set) return set;
  if (/192|UTF/i.test(value)) set = UTF_8;
  else if (/GB18030|GBK/i.test(value)) set = GB18030;
  else set = new Iso2022(value.split('\\').map((term) => CODE_ELEMENTS[/IR\D?(\d+)/i.exec(term)?.[1] ?? 6] ?? []));
  if (known.size < 256) known.set(value, set);
  return set;
}
