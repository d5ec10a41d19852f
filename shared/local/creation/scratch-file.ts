import { randomUUID } from 'node:crypto';
import { closeSync, openSync, unlinkSync, writeSync } from 'node:fs';
import { join } from 'node:path';
import type { ByteSource } from '../../dicom/byte-source.ts';
import { fill } from '../source/file-source.ts';

/** Bytes on disk that can be written in any order. The file has no name, so not even a crash leaves it behind. */
export class ScratchFile implements ByteSource {
  size = 0;
  #descriptor: number;

  constructor(folder: string) {
    const path = join(folder, `.${randomUUID()}.scratch`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    unlinkSync(path);
  }

  write(bytes: Uint8Array, offset = this.size): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#descriptor, bytes, done, Math.min(bytes.length - done, 1 << 30), offset + done);
    }
    this.size = Math.max(this.size, offset + bytes.length);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    return fill(this.#descriptor, Buffer.allocUnsafe(length), offset);
  }

  close(): void {
    if (this.#descriptor >= 0) closeSync(this.#descriptor);
    // The system hands the number out again.
    this.#descriptor = -1;
  }
}
