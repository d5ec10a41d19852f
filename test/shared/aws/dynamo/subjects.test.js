import { CloudFormationClient, CreateStackCommand, waitUntilStackCreateComplete } from '@aws-sdk/client-cloudformation';
import { expect, it } from 'vitest';
import { dynamoMappings } from '../../../../shared/aws/dynamo/dynamo-mappings.ts';
import { Table } from '../../../../shared/aws/dynamo/table.ts';
import { uploadSlice, uploadSlices } from '../../../functions/study.js';
import { useCloud } from '../../../support/aws/cloud.js';
import { PATIENT } from '../../../support/objects.js';
import { workspace } from '../../../support/workspace.js';

const cloud = useCloud();
const storeOf = (project) => dynamoMappings(new Table(cloud.clients.dynamodb, cloud.names.mappings), project);
const listOf = (subjectId) => [{ patientId: PATIENT.PatientID, issuer: '', subjectId }];
const outputs = () => ({ MappingTable: cloud.names.mappings, Projects: 'default,other' });
const ENVIRONMENT = { AWS_EC2_METADATA_DISABLED: 'true' };

async function releasedIds() {
  const files = Object.entries(await cloud.released()).filter(([key]) => key.endsWith('.dcm'));
  return files.map(([, bytes]) => /SUBJ-\d/.exec(bytes.toString('latin1'))?.[0]).sort();
}

it('reads the list once for a batch, and again for the next', async () => {
  await storeOf('default').replaceSubjects(listOf('SUBJ-1'), 0);
  let reads = 0;
  cloud.intercept = ({ input }, send) => {
    if (input.Key?.pk?.startsWith('subjects#')) reads++;
    return send();
  };
  await cloud.deliver(...(await uploadSlices(cloud, [1, 2, 3])));
  await cloud.run();
  expect(reads).toBe(2);
  await storeOf('default').replaceSubjects(listOf('SUBJ-2'), 1);
  await cloud.deliver(await uploadSlice(cloud, 4));
  await cloud.run();
  expect(await releasedIds()).toEqual(['SUBJ-1', 'SUBJ-1', 'SUBJ-1', 'SUBJ-2']);
});

it('does not take a patient for unlisted when an import overtakes a batch', async () => {
  await storeOf('default').replaceSubjects(listOf('SUBJ-1'), 0);
  cloud.intercept = async ({ input }, send) => {
    const reply = await send();
    if (input.Key?.pk === 'subjects#default') await storeOf('default').replaceSubjects(listOf('SUBJ-2'), 1);
    return reply;
  };
  await cloud.deliver(await uploadSlice(cloud, 1));
  await cloud.run();
  expect(await releasedIds()).toEqual(['SUBJ-2']);
});

it("reaches a stack by its outputs or by local.json, and keeps its projects' rows apart", async () => {
  const client = new CloudFormationClient(cloud.clientConfig);
  const Outputs = Object.fromEntries(Object.entries(outputs()).map(([name, Value]) => [name, { Value }]));
  const TemplateBody = JSON.stringify({ Resources: { Queue: { Type: 'AWS::SQS::Queue' } }, Outputs });
  await client.send(new CreateStackCommand({ StackName: 'Trial', TemplateBody }));
  await waitUntilStackCreateComplete({ client, minDelay: 1, maxWaitTime: 130 }, { StackName: 'Trial' });
  const { endpoint } = cloud.clientConfig;
  const space = workspace();
  await space.write('.airlock/local.json', JSON.stringify({ endpoint, outputs: outputs() }));
  const mapping = (...args) => space.cli(['mapping', ...args], ENVIRONMENT);
  const table = '\ufeffkind,source,qualifier,pseudonym,date_offset\r\nsubject,007,,S1,-5\r\nstudy,1.2,,2.25.1,\r\n';
  await space.write('table.csv', table);

  const stack = ['--endpoint', endpoint, '--stack', 'Trial'];
  expect(mapping('import', 'table.csv', ...stack, '--project', 'other')).toMatchObject({ status: 0, stderr: '' });
  expect(mapping('export', '-', '--local', '--project', 'other').stdout).toBe(table);
  expect(mapping('lookup', '2.25.1', '--local', '--project', 'other').stdout).toContain('1.2 -> 2.25.1');
  expect(await Array.fromAsync(storeOf('default').rows(['study']))).toEqual([]);
  expect(mapping('import', 'table.csv', '--local', '--project', 'typo').stderr).toContain('default, other');
  expect(mapping('lookup', 'S1', '--endpoint', endpoint).stderr).toContain('no stack "DicomAirlock"');
});
