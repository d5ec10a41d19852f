import { failedToLoad, MachineFault, OUT_OF_MEMORY, throwIfMachineFault } from '../../errors/machine-fault.ts';
import { CodecError } from './codec-error.ts';

/** A codec that is loaded on first use, and loaded anew after a failure, which can leave its memory in any state. */
export class WasmModule<Api> {
  readonly #name: string;
  readonly #load: () => Promise<Api>;
  #loading: Promise<Api> | undefined;

  constructor(name: string, load: () => Promise<Api>) {
    this.#name = name;
    this.#load = load;
  }

  decode<Result>(work: (api: Api) => Result): Promise<Result> {
    return this.#run('undecodable', `The ${this.#name} decoder failed on a frame`, work);
  }

  encode<Result>(work: (api: Api) => Result): Promise<Result> {
    return this.#run('encoder-failed', `The ${this.#name} encoder failed on a frame`, work);
  }

  /** A failure to load is not the frame's fault, so it is no `CodecError`, and nothing falls back on it. */
  async #run<Result>(note: CodecError['note'], message: string, work: (api: Api) => Result): Promise<Result> {
    this.#loading ??= this.#load();
    const loading = this.#loading;
    const api = await loading.catch((error) => {
      this.#loading = undefined;
      throw failedToLoad(`the codec ${this.#name}`, error);
    });
    // Another object may have broken this instance in the meantime.
    if (loading !== this.#loading) return this.#run(note, message, work);
    const growth = watchMemoryGrowth();
    try {
      const result = work(api);
      // A result is not trusted if the codec was refused memory while making it.
      if (growth.wasRefused) throw new MachineFault(OUT_OF_MEMORY);
      return result;
    } catch (error) {
      this.#loading = undefined;
      if (growth.wasRefused) throw new MachineFault(OUT_OF_MEMORY);
      throwIfMachineFault(error);
      // The codec's own message may quote the stream.
      throw new CodecError(note, message);
    } finally {
      growth.stop();
    }
  }
}

/** Node's types leave this global to the DOM's. */
declare const WebAssembly: { Memory: { prototype: { grow(pages: number): number } } };

/**
 * Emscripten swallows the error when its memory cannot grow, and the codec then fails as it does on a broken stream.
 * Only `grow` itself can tell the two apart. Codecs run synchronously, so no other code meets the wrapper.
 */
function watchMemoryGrowth() {
  const { prototype } = WebAssembly.Memory;
  const { grow } = prototype;
  const growth = { wasRefused: false, stop: () => Object.assign(prototype, { grow }) };
  prototype.grow = function (pages) {
    try {
      const before = grow.call(this, pages);
      growth.wasRefused = false;
      return before;
    } catch (error) {
      // A codec never asks for more than its own maximum, so a refusal means that the machine is out of memory.
      growth.wasRefused = true;
      throw error;
    }
  };
  return growth;
}
