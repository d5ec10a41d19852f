import { createHash } from 'node:crypto';
import { ByteRange, type ByteSource, buffersOf } from '../dicom/byte-source.ts';

export async function checksumOf(source: ByteSource, algorithm = 'sha256'): Promise<string> {
  const hash = createHash(algorithm);
  for await (const buffer of buffersOf([new ByteRange(source, 0, source.size)])) hash.update(buffer);
  return hash.digest('hex');
}
