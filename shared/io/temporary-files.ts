import { randomUUID } from 'node:crypto';
import {
  closeSync,
  createWriteStream,
  linkSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readdirSync,
  renameSync,
  rmSync,
  unlinkSync,
  writeFileSync,
  writeSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import type { Writable } from 'node:stream';
import { errorCode } from '../errors/machine-fault.ts';
import { readFully } from './read-fully.ts';

/** Bytes on disk, in any order. The file loses its name at once, so nobody can open it and no crash leaves it behind. */
export class ScratchFile {
  size = 0;
  #descriptor: number;

  constructor(folder: string) {
    const path = join(folder, `.${randomUUID()}.scratch`);
    this.#descriptor = openSync(path, 'wx+', 0o600);
    try {
      unlinkSync(path);
    } catch (error) {
      this.close();
      throw error;
    }
  }

  write(bytes: Uint8Array, offset = this.size): void {
    for (let done = 0; done < bytes.length; ) {
      done += writeSync(this.#descriptor, bytes, done, Math.min(bytes.length - done, 1 << 30), offset + done);
    }
    this.size = Math.max(this.size, offset + bytes.length);
  }

  async read(offset: number, length: number): Promise<Buffer> {
    return this.readInto(Buffer.allocUnsafe(length), offset);
  }

  readInto(target: Buffer, offset: number): Buffer {
    return readFully(this.#descriptor, target, offset);
  }

  close(): void {
    if (this.#descriptor >= 0) closeSync(this.#descriptor);
    // The system hands the number out again.
    this.#descriptor = -1;
  }
}

export interface DraftOptions {
  /** Default: 0o666, less the umask. */
  readonly mode?: number;
  /** Gives it a dot name, for a folder that others may be watching. By default it is named after its target. */
  readonly isHidden?: boolean;
}

/** A file that is written beside its target, so that it appears there whole. Call `discard` in a `finally`. */
export class DraftFile {
  readonly path: string;
  readonly #target: string;
  readonly #mode: number;

  constructor(target: string, { mode = 0o666, isHidden = false }: DraftOptions = {}) {
    const ending = `.${randomUUID()}.part`;
    this.path = isHidden ? join(dirname(target), ending) : target + ending;
    this.#target = target;
    this.#mode = mode;
  }

  /** With `flush`, it waits until the disk has the content. */
  write(content: string | Uint8Array, { flush = false } = {}): void {
    writeFileSync(this.path, content, { flag: 'wx', mode: this.#mode, flush });
  }

  /** The file is created at once, so a stream that fails early cannot create it after `discard`. */
  openStream(): Writable {
    return createWriteStream(this.path, { fd: openSync(this.path, 'wx', this.#mode) });
  }

  /** Replaces any file at the target. */
  commit(): void {
    renameSync(this.path, this.#target);
  }

  /** Keeps any file at the target. Throws on a volume that has no hard links. */
  commitIfAbsent(): void {
    try {
      linkSync(this.path, this.#target);
    } catch (error) {
      if (errorCode(error) !== 'EEXIST') throw error;
    }
  }

  /** What was committed stays. */
  discard(): void {
    rmSync(this.path, { force: true });
  }
}

/** Replaces `target` once `write` has ended its stream and resolved. Where it rejects, nothing changes. */
export async function writeWhole<Result>(
  target: string,
  write: (output: Writable) => Promise<Result>,
  options?: DraftOptions,
): Promise<Result> {
  const draft = new DraftFile(target, options);
  const output = draft.openStream();
  try {
    const result = await write(output);
    draft.commit();
    return result;
  } finally {
    output.destroy();
    draft.discard();
  }
}

const STAGING_FOLDER = /^\.airlock-staging-([1-9]\d{0,8})-\w{6}$/;

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return errorCode(error) === 'ESRCH';
  }
}

/**
 * Calls `use` with a hidden folder in `parent`, from which files can be renamed into place, and then removes it. No
 * lock keeps other commands out, so each has its own, and clears only those of processes that were killed.
 */
export async function withTemporaryFolder<Result>(
  parent: string,
  use: (folder: string) => Promise<Result>,
): Promise<Result> {
  mkdirSync(parent, { recursive: true });
  for (const name of readdirSync(parent)) {
    const owner = STAGING_FOLDER.exec(name)?.[1];
    try {
      if (owner && hasEnded(Number(owner))) rmSync(join(parent, name), { recursive: true });
    } catch {
      // It is another user's, or another command was faster.
    }
  }
  const folder = mkdtempSync(join(parent, `.airlock-staging-${process.pid}-`));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
