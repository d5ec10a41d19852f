// Types for what the benchmarks use of cloud.js.
import type { FunctionName } from '../../../infra/functions.ts';
import type { clientConfig } from '../../../scripts/emulator/connection.ts';
import type { Runtime } from '../../../shared/aws/runtime.ts';
import type { SeriesRef } from '../../../shared/series/release-paths.ts';

export interface TableItem {
  readonly pk: string;
  readonly sk: string;
}

/** A handler's request to any service. Which members `input` has depends on `command`. */
export interface InterceptedRequest {
  readonly handler: FunctionName;
  readonly command: string;
  readonly input: {
    readonly Bucket?: string;
    readonly Entries?: readonly unknown[];
    readonly Item?: TableItem;
    readonly Key?: TableItem | string;
    readonly RequestItems?: Readonly<Record<string, readonly { readonly PutRequest?: { readonly Item: TableItem } }[]>>;
    readonly ExpressionAttributeValues?: Readonly<Record<string, unknown>>;
  };
}

export interface Reply {
  readonly output: { readonly Item?: TableItem; readonly Items?: readonly TableItem[] };
}

export function sampleEvent(name: 'process'): SeriesRef & { readonly project: string };

export class Cloud {
  /** Undefined on an emulator. */
  readonly memory: { readonly buckets: Record<'inbox' | 'release', Map<string, { bytes: Uint8Array }>> } | undefined;
  readonly invocations: readonly FunctionName[];
  readonly history: readonly { readonly type: string }[];
  intercept: (request: InterceptedRequest, send: () => Promise<Reply>) => Promise<Reply>;

  reset(config?: ReturnType<typeof clientConfig>): Promise<this>;
  runtimeOf(name: FunctionName): Runtime;
  invoke(handler: FunctionName, event: unknown, getRemainingTimeInMillis?: () => number): Promise<unknown>;
  upload(key: string, body: Uint8Array): Promise<string>;
  deliver(...bodies: string[]): Promise<string[]>;
  run(): Promise<('succeeded' | 'failed')[]>;
  released(): Promise<Record<string, Buffer>>;
}
