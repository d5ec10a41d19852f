import { readSync } from 'node:fs';
import { MachineFault } from '../errors/machine-fault.ts';

/** Fills `target` from a file. One call may read less than it was asked for, and takes less than 2 GiB. */
export function readFully(descriptor: number, target: Buffer, offset: number): Buffer {
  for (let done = 0; done < target.length; ) {
    const count = readSync(descriptor, target, done, Math.min(target.length - done, 1 << 30), offset + done);
    if (count === 0) throw new MachineFault('the file shrank while it was read');
    done += count;
  }
  return target;
}
