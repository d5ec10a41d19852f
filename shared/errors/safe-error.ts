/**
 * An error whose message was written here and holds no source value, path or object key, so it may be shown anywhere.
 * The message of any other error is taken to hold one: Node's quote paths, the SDK's keys, and `ConfigError`'s both.
 */
export class SafeError extends Error {
  override readonly name: string = 'SafeError';
}
