import { createHmac, createSecretKey, type KeyObject, randomBytes } from 'node:crypto';

const MINIMUM_LENGTH = 32;

/** Thrown for a key that is too short. The message does not hold the key. */
export class KeyError extends Error {
  override readonly name = 'KeyError';
}

/**
 * The secret behind every pseudonym: any text of 32 characters or more, trimmed and taken as UTF-8.
 * @throws {KeyError} If the text is shorter.
 */
export class SecretKey {
  readonly #key: KeyObject;

  constructor(text: string) {
    const trimmed = text.trim();
    if (trimmed.length < MINIMUM_LENGTH) {
      throw new KeyError(`The key needs at least ${MINIMUM_LENGTH} characters. Make one with: openssl rand -hex 32`);
    }
    this.#key = createSecretKey(Buffer.from(trimmed));
  }

  /** A new random key, as 64 hex digits. Does not throw. */
  static generateText(): string {
    return randomBytes(32).toString('hex');
  }

  /** HMAC-SHA-256 of the parts as a JSON array, so that no two lists of parts collide. Does not throw. */
  derive(...parts: readonly string[]): Buffer {
    // Any change here changes every pseudonym.
    return createHmac('sha256', this.#key)
      .update(JSON.stringify(['airlock/1', ...parts]))
      .digest();
  }

  /** Tells keys apart without revealing them. */
  get fingerprint(): string {
    return this.derive('fingerprint').toString('hex', 0, 16);
  }
}
