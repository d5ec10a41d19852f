import { deflateRawSync, inflateRawSync } from 'node:zlib';

/**
 * DynamoDB bills a write by the kilobyte, and deflating keeps an instance's items within one. JSON also
 * carries numbers that DynamoDB would refuse, such as a position of 1e300.
 */
export const pack = (value: unknown): Uint8Array => deflateRawSync(JSON.stringify(value));

export const unpack = <Value>(bytes: Uint8Array): Value => JSON.parse(inflateRawSync(bytes).toString());
