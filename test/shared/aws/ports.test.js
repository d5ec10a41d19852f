import { randomBytes } from 'node:crypto';
import { PutItemCommand } from '@aws-sdk/client-dynamodb';
import { ListMultipartUploadsCommand, PutBucketVersioningCommand } from '@aws-sdk/client-s3';
import { PutSecretValueCommand } from '@aws-sdk/client-secrets-manager';
import { describe, expect, it } from 'vitest';
import { dynamoDecisions } from '../../../shared/aws/dynamo/dynamo-decisions.ts';
import { DynamoEntries } from '../../../shared/aws/dynamo/dynamo-entries.ts';
import { dynamoLedger } from '../../../shared/aws/dynamo/dynamo-ledger.ts';
import { dynamoMappings } from '../../../shared/aws/dynamo/dynamo-mappings.ts';
import { dynamoStackLedger } from '../../../shared/aws/dynamo/dynamo-stack-ledger.ts';
import { collect, Table } from '../../../shared/aws/dynamo/table.ts';
import { ObjectGoneError } from '../../../shared/aws/errors.ts';
import { S3ReleaseStore } from '../../../shared/aws/s3/s3-release-store.ts';
import { openObject } from '../../../shared/aws/s3/s3-source.ts';
import { publish } from '../../../shared/release/ports.ts';
import { useCloud } from '../../support/aws/cloud.js';
import { describePorts, instanceRecord } from '../../support/port-contract.js';

const MIB = 1024 * 1024;
const cloud = useCloud();
const table = (name) => new Table(cloud.clients.dynamodb, cloud.names[name]);
const portsOf = (project) => ({
  release: new S3ReleaseStore(cloud.clients.s3, cloud.names.release, project),
  mappings: dynamoMappings(table('mappings'), project),
  ledger: dynamoLedger(table('ledger'), project),
});
const wrap = (client, around) =>
  client.middlewareStack.add((next, context) => (args) => around(context.commandName, args, next), {
    step: 'initialize',
  });
const commandsOf = (client) => {
  const commands = [];
  wrap(client, (name, args, next) => commands.push(name) && next(args));
  return commands;
};

describePorts('S3 and DynamoDB', () => ({
  ...portsOf('default'),
  queries: dynamoStackLedger(cloud.runtimeOf('process'), 'default'),
  decisions: dynamoDecisions(table('ledger'), 'default'),
  otherDecisions: dynamoDecisions(table('ledger'), 'other'),
  otherLedger: portsOf('other').ledger,
}));

describe('S3', () => {
  const openUploads = async () =>
    (await cloud.clients.s3.send(new ListMultipartUploadsCommand({ Bucket: cloud.names.release }))).Uploads ?? [];
  const megabytes = (count) => Array.from({ length: count }, () => Buffer.alloc(MIB));

  it('takes one PUT and one GET for a small object, under its project', async () => {
    const commands = commandsOf(cloud.clients.s3);
    const { release } = portsOf('trial');
    await publish(release, 'a.dcm', Buffer.alloc(MIB));
    await release.read('a.dcm', async (source) => [await source.read(0, 10), await source.read(MIB - 10, 10)]);
    expect(commands).toEqual(['PutObjectCommand', 'GetObjectCommand']);
    expect(Object.keys(await cloud.released())).toEqual(['trial/a.dcm']);
  });

  it('gets no part below 5 MiB but the last, and aborts what is discarded', async () => {
    const sizes = [];
    wrap(cloud.clients.s3, (name, args, next) => {
      if (name === 'UploadPartCommand') sizes.push(args.input.Body.length / MIB);
      return next(args);
    });
    const { release } = portsOf('default');
    const staged = await release.stage('a.dcm', megabytes(17));
    expect(sizes).toEqual([8, 8, 1]);
    expect(await openUploads()).toHaveLength(1);
    await release.discard(staged);
    expect(await openUploads()).toEqual([]);
  });

  it('is left with no open upload when a part fails', async () => {
    const error = new Error('no connection');
    wrap(cloud.clients.s3, (_, args, next) => (args.input.PartNumber === 2 ? Promise.reject(error) : next(args)));
    await expect(portsOf('default').release.stage('a.dcm', megabytes(25))).rejects.toBe(error);
    expect(await openUploads()).toEqual([]);
  });

  it('never mixes the bytes of two versions', async () => {
    const ref = { bucket: cloud.names.inbox, key: 'a' };
    await cloud.upload('a', randomBytes(100));
    const { source, etag } = await openObject(cloud.clients.s3, ref, 10);
    await cloud.upload('a', randomBytes(100));
    await expect(source.read(50, 10)).rejects.toThrow(ObjectGoneError);
    expect(await openObject(cloud.clients.s3, { ...ref, etag })).toBeUndefined();
  });

  it('reads on from an overwritten version where the bucket keeps it', async () => {
    const [bucket, bytes] = [cloud.names.inbox, randomBytes(100)];
    const VersioningConfiguration = { Status: 'Enabled' };
    await cloud.clients.s3.send(new PutBucketVersioningCommand({ Bucket: bucket, VersioningConfiguration }));
    const { versionId } = JSON.parse(await cloud.upload('a', bytes)).Records[0].s3.object;
    await cloud.upload('a', randomBytes(100));
    const { source } = await openObject(cloud.clients.s3, { bucket, key: 'a', versionId }, 10);
    expect(await source.read(50, 10)).toEqual(bytes.subarray(50, 60));
  });
});

describe('DynamoDB', () => {
  const row = { kind: 'instance', source: '1.2', qualifier: '', pseudonym: '2.25.1' };
  const entry = (id, status) => ({ id, version: '1', configuration: 'c', outcome: { status, reason: 'truncated' } });

  it('keeps projects apart', async () => {
    await portsOf('a').mappings.put([row]);
    await portsOf('a').ledger.putInstance(instanceRecord());
    expect(await portsOf('b').mappings.bySource('instance', '1.2')).toEqual([]);
    expect(await portsOf('b').ledger.instancesOf(instanceRecord())).toEqual([]);
  });

  it('is sent again what it left unprocessed', async () => {
    wrap(cloud.clients.dynamodb, async (name, args, next) => {
      if (name !== 'BatchWriteItemCommand') return next(args);
      const [[tableName, [first, ...rest]]] = Object.entries(args.input.RequestItems);
      const reply = await next({ ...args, input: { RequestItems: { [tableName]: [first] } } });
      return { ...reply, output: { ...reply.output, UnprocessedItems: { [tableName]: rest } } };
    });
    const { mappings } = portsOf('a');
    await mappings.put([row]);
    expect(await mappings.byPseudonym('instance', '2.25.1')).toEqual([row]);
  });

  it('lists the inputs that are held now', async () => {
    const entries = new DynamoEntries(table('ledger'), 'a');
    for (const id of ['one', 'two', 'three']) await entries.put(entry(id, 'held'));
    await entries.put(entry('two', 'skipped'));
    expect((await collect(entries.held(), (stored) => stored.entry.id)).sort()).toEqual(['one', 'three']);
  });

  it('refuses an entry that was made without sight of the latest', async () => {
    const entries = new DynamoEntries(table('ledger'), 'a');
    await entries.replace(undefined, { entry: entry('one', 'held') });
    await expect(entries.replace(undefined, { entry: entry('one', 'skipped') })).rejects.toThrow(/meanwhile/);
  });

  it('refuses an item of a later version', async () => {
    const Item = { pk: { S: 'a' }, sk: { S: 'b' }, v: { N: '2' } };
    await cloud.clients.dynamodb.send(new PutItemCommand({ TableName: cloud.names.ledger, Item }));
    await expect(table('ledger').get({ pk: 'a', sk: 'b' })).rejects.toThrow(/version 2/);
  });

  it('refuses a key other than the first', async () => {
    await cloud.runtimeOf('process').key();
    const SecretString = 'another key, which is just as long as it needs to be';
    await cloud.clients.secrets.send(new PutSecretValueCommand({ SecretId: cloud.names.secret, SecretString }));
    await expect(cloud.runtimeOf('ingest').key()).rejects.toThrow(/not the key/);
  });
});
