// An airlock with two projects, a role for each grant, and a subscriber.
import { App, CfnOutput, Duration, Stack } from 'aws-cdk-lib';
import { SqsQueue } from 'aws-cdk-lib/aws-events-targets';
import { AccountRootPrincipal, Role } from 'aws-cdk-lib/aws-iam';
import { Queue } from 'aws-cdk-lib/aws-sqs';
import { DicomAirlock } from '../../infra/index.ts';

const stack = new Stack(new App(), 'DicomAirlock');
const airlock = new DicomAirlock(stack, 'Airlock', {
  projects: [{ config: { project: 'lung' } }, { config: { project: 'brain' } }],
  bundleForHost: true,
  quietPeriod: Duration.seconds(1),
  maxConcurrency: 2,
});
airlock.addOutputs();

const grants = {
  Uploader: (role) => airlock.grantUpload(role, 'lung'),
  Reader: (role) => airlock.grantReadRelease(role),
  BrainReader: (role) => airlock.grantReadRelease(role, 'brain'),
  Reidentifier: (role) => airlock.grantReidentify(role, 'lung'),
  Curator: (role) => airlock.grantCurate(role),
  Operator: (role) => airlock.grantOperate(role),
};
for (const [name, grant] of Object.entries(grants)) {
  const role = new Role(stack, `${name}Role`, { assumedBy: new AccountRootPrincipal() });
  grant(role);
  new CfnOutput(stack, name, { value: role.roleArn });
}

const studies = new Queue(stack, 'Studies');
airlock.onEvent('Released', { type: 'Study Released', project: 'lung', target: new SqsQueue(studies) });
new CfnOutput(stack, 'Subscriber', { value: studies.queueUrl });
