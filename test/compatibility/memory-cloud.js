import { Cloud, sampleEvent } from '../support/aws/cloud.js';
import { PROJECT } from './site.js';

/** The real handlers over services in memory, with one project. */
export async function cloudFor(config) {
  const cloud = await new Cloud().reset();
  cloud.projects = [{ prefix: '', config }];
  cloud.names.records = 'records';
  cloud.memory.buckets.records = new Map();
  return cloud;
}

/** The answer of the re-identification route, and the record that it leaves. */
export async function reidentify(cloud, request) {
  const event = { ...sampleEvent('reidentify'), pathParameters: { project: PROJECT }, body: JSON.stringify(request) };
  event.requestContext.authorizer.iam = {
    userArn: 'arn:aws:iam::000000000000:user/test',
    userId: 'test',
    accessKey: '-',
  };
  const { record, ...answer } = JSON.parse((await cloud.invoke('reidentify', event)).body);
  return { answer, record: JSON.parse(cloud.memory.buckets.records.get(record).bytes) };
}
