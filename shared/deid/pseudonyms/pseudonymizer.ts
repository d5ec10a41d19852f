import { createHash } from 'node:crypto';
import { uuidAsUid } from '../../dicom/values.ts';
import type { SecretKey } from './secret-key.ts';

/**
 * Devices also mint instance UIDs under the standard's root. Those of PS3.6 are short and have small
 * components, so they have no room for a date or a serial number.
 */
export const isStandardUid = (uid: string): boolean => uid.length <= 38 && /^1\.2\.840\.10008(\.\d{1,4})+$/.test(uid);

/** Whether an ID has the form that `Pseudonymizer.patient` gives. */
export const isDerivedPatientId = (id: string): boolean => /^ANON[0-9A-F]{20}$/.test(id);

const MOST_RECENT = 256;
const LONGEST_RECENT = 64;

/** Keyed replacements for one project. Each purpose is hashed with its own label, so none reveals another. */
export class Pseudonymizer {
  readonly #key: SecretKey;
  readonly #project: string;
  /** A cache by purpose, then source: consecutive instances share their patient and most of their UIDs. */
  readonly #recent = new Map<string, Map<string, string>>();
  readonly #unkeyedProject: string | undefined;

  constructor(key: SecretKey, project: string, unkeyedProject?: string) {
    this.#unkeyedProject = unkeyedProject;
    this.#key = key;
    this.#project = project;
  }

  derive(purpose: string, ...parts: readonly string[]): Buffer {
    return this.#key.derive(this.#project, purpose, ...parts);
  }

  uid(source: string, isStudy = false): string {
    if (source === '' || isStandardUid(source)) return source;
    return this.#unkeyedProject === undefined
      ? this.#remembered('uid', source, () => this.newUid('uid', source))
      : unkeyedUid(source, this.#unkeyedProject, isStudy);
  }

  /** The first 32 hex digits for a purpose. */
  mark(purpose: string, source: string): string {
    return this.#remembered(`mark ${purpose}`, source, () => this.derive(purpose, source).toString('hex', 0, 16));
  }

  newUid(purpose: string, ...parts: readonly string[]): string {
    return uuidAsUid(this.derive(purpose, ...parts));
  }

  patient(source: string, qualifier: string): string {
    const make = () => `ANON${this.derive('patient', source, qualifier).toString('hex', 0, 10).toUpperCase()}`;
    return this.#remembered('patient', JSON.stringify([source, qualifier]), make);
  }

  /** Sixteen characters, so that it fits a Short String. */
  token(source: string): string {
    return this.derive('token', source).toString('hex', 0, 8).toUpperCase();
  }

  #remembered(purpose: string, source: string, make: () => string): string {
    let recent = this.#recent.get(purpose);
    const known = recent?.get(source);
    if (known) return known;
    if (!recent || recent.size >= MOST_RECENT) {
      recent = new Map();
      this.#recent.set(purpose, recent);
    }
    const made = make();
    if (source.length <= LONGEST_RECENT) recent.set(source, made);
    return made;
  }
}

/** The scheme of mmiv-center's DICOMAnonymizer, which hashes a UID with its pad byte unless it is a study's. */
function unkeyedUid(source: string, project: string, isStudy: boolean): string {
  const padded = source.length % 2 === 1 && !isStudy ? `${source}\0` : source;
  const hex = createHash('sha256')
    .update(padded + project)
    .digest('hex');
  return `1.3.6.1.4.1.45037.${hex.replace(/[a-f]/g, (digit) => String(digit.charCodeAt(0) - 97))}`.slice(0, 63);
}
