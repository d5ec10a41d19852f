/** The part of an AWS error that says what went wrong. */
interface Fault extends Error {
  readonly $metadata?: { readonly httpStatusCode?: number };
}

/** An error as the curator reads it. It can name a path, so it is for the page and the operator's terminal only. */
export function inWords(error: unknown): string {
  const { name, message, $metadata } = error as Fault;
  const isDenied = name.startsWith('AccessDenied') || $metadata?.httpStatusCode === 403;
  return isDenied
    ? 'AWS refused access. Use credentials that work, of a role that has the stack’s grantCurate.'
    : message;
}
