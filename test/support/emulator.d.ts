// Types for what the benchmarks use of emulator.js.
import type { clientConfig } from '../../scripts/emulator/connection.ts';
import type { MiniStack, MiniStackOptions } from '../../scripts/emulator/start-ministack.ts';

export function startEmulator(
  options?: MiniStackOptions,
): Promise<MiniStack & { readonly clientConfig: ReturnType<typeof clientConfig> }>;
