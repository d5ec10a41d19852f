import { paginateListObjectsV2 } from '@aws-sdk/client-s3';
import type { Deployment } from './deployment.ts';
import { DynamoEntries } from '../dynamo/dynamo-entries.ts';
import type { Runtime } from '../runtime.ts';
import type { StackOutput } from './stack-outputs.ts';

export const AT_ONCE = 8;

const OUTPUTS: Readonly<Record<string, StackOutput>> = {
  inbox: 'InboxBucket',
  release: 'ReleaseBucket',
  ledger: 'LedgerTable',
  mappings: 'MappingTable',
  queue: 'QueueUrl',
};

/** One project of a deployed stack, as the operations reach it. */
export class StackProject {
  readonly deployment: Deployment;
  readonly name: string;
  readonly entries: DynamoEntries;
  /** As much of a function's runtime as the ledger's classes and the queue use. */
  readonly runtime: Runtime;

  constructor(deployment: Deployment, name: string | undefined) {
    this.deployment = deployment;
    this.name = deployment.project(name);
    this.entries = new DynamoEntries(deployment.table('LedgerTable'), this.name);
    const runtime: Pick<Runtime, 'clients' | 'now' | 'nameOf' | 'table'> = {
      clients: deployment.clients,
      now: Date.now,
      nameOf: (resource) => deployment.output(OUTPUTS[resource] as StackOutput),
      table: (resource) => deployment.table(resource === 'ledger' ? 'LedgerTable' : 'MappingTable'),
    };
    this.runtime = runtime as Runtime;
  }

  get prefix(): string {
    return this.#prefixes.find(({ name }) => name === this.name)?.prefix ?? '';
  }

  /** False where the key is another project's, whose prefix lies within this one's. */
  owns(key: string): boolean {
    return this.#prefixes.find(({ prefix }) => key.startsWith(prefix))?.name === this.name;
  }

  /** The keys under a prefix, a page at a time. */
  async *keys(bucket: 'inbox' | 'release', Prefix: string): AsyncGenerator<string[]> {
    const input = { Bucket: this.runtime.nameOf(bucket), Prefix };
    for await (const { Contents = [] } of paginateListObjectsV2({ client: this.runtime.clients.s3 }, input))
      yield Contents.flatMap(({ Key }) => (Key && !Key.endsWith('/') ? Key : []));
  }

  get #prefixes() {
    return this.deployment
      .output('ProjectPrefixes')
      .split(',')
      .map((pair) => ({ name: pair.slice(0, pair.indexOf('=')), prefix: pair.slice(pair.indexOf('=') + 1) }))
      .sort((a, b) => b.prefix.length - a.prefix.length);
  }
}
