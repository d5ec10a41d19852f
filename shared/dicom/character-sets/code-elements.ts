/** One graphic character set of ISO 2022, PS3.3 Tables C.12-2 to C.12-4. */
export class CodeElement {
  /** The bytes after ESC that designate it. */
  readonly escape: string;
  /** G0 takes the bytes below 0x80, G1 the rest. */
  readonly register: 0 | 1;
  readonly width: 1 | 2;
  readonly #label: string;
  readonly #lead: readonly number[];
  #decoder: InstanceType<typeof TextDecoder> | undefined;
  #codes: Map<string, number[]> | undefined;

  /** `label` names a WHATWG encoding that holds this set, after `lead` and with the high bit set. */
  constructor(designation: string, register: 0 | 1, width: 1 | 2, label: string, lead: readonly number[] = []) {
    this.escape = designation;
    this.register = register;
    this.width = width;
    this.#label = label;
    this.#lead = lead;
  }

  decode(code: Uint8Array): string {
    if (this.#label === 'latin1') return String.fromCharCode(...code);
    this.#decoder ??= new TextDecoder(this.#label);
    return this.#decoder.decode(Uint8Array.from([...this.#lead, ...code.map((byte) => byte | 0x80)]));
  }

  /** Node can decode these sets but not encode them, so the decoder is run backwards once. */
  encode(character: string): number[] | undefined {
    if (!this.#codes) {
      const [first, count] = this.width === 2 ? [0x21, 94] : [0x20, 96];
      const bytes = Array.from({ length: count }, (_, index) => first + index + this.register * 0x80);
      const codes = this.width === 1 ? bytes.map((byte) => [byte]) : bytes.flatMap((a) => bytes.map((b) => [a, b]));
      this.#codes = new Map(codes.reverse().map((code) => [this.decode(Uint8Array.from(code)), code]));
      this.#codes.delete('\ufffd');
    }
    return this.#codes.get(character);
  }
}

export const ASCII = new CodeElement('(B', 0, 1, 'latin1');
export const LATIN_1 = new CodeElement('-A', 1, 1, 'latin1');
const ROMAJI = new CodeElement('(J', 0, 1, 'latin1');

const upperHalf = (designation: string, label: string) => [new CodeElement(designation, 1, 1, label)];

/** By the registration number in a defined term: 100 for `ISO_IR 100` and `ISO 2022 IR 100`. */
export const CODE_ELEMENTS: Readonly<Record<string, readonly CodeElement[]>> = {
  6: [ASCII],
  13: [ROMAJI, new CodeElement(')I', 1, 1, 'shift_jis')],
  58: [new CodeElement('$)A', 1, 2, 'gbk')],
  87: [new CodeElement('$B', 0, 2, 'euc-jp')],
  100: [LATIN_1],
  101: upperHalf('-B', 'iso-8859-2'),
  109: upperHalf('-C', 'iso-8859-3'),
  110: upperHalf('-D', 'iso-8859-4'),
  126: upperHalf('-F', 'iso-8859-7'),
  127: upperHalf('-G', 'iso-8859-6'),
  138: upperHalf('-H', 'iso-8859-8'),
  144: upperHalf('-L', 'iso-8859-5'),
  148: upperHalf('-M', 'iso-8859-9'),
  149: [new CodeElement('$)C', 1, 2, 'euc-kr')],
  159: [new CodeElement('$(D', 0, 2, 'euc-jp', [0x8f])],
  166: upperHalf('-T', 'windows-874'),
  203: upperHalf('-b', 'iso-8859-15'),
};
