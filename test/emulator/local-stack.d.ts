// Types for what the benchmarks use of local-stack.js.
import type { clientConfig } from '../../scripts/emulator/connection.ts';

export interface LocalStack {
  readonly inbox: string;
  readonly release: string;
  readonly clientConfig: ReturnType<typeof clientConfig>;
  stop(): Promise<number | null>;
}

export function startLocalStack(options: { state: string; key: string; args?: readonly string[] }): Promise<LocalStack>;
