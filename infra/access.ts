import { ArnFormat, Stack } from 'aws-cdk-lib';
import type { ITable } from 'aws-cdk-lib/aws-dynamodb';
import type { IEventBus } from 'aws-cdk-lib/aws-events';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ISecret } from 'aws-cdk-lib/aws-secretsmanager';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import { acknowledgeWildcards } from './acknowledgments.ts';

/** A resource's name for a function's environment, and its ARNs for a policy. */
export interface Target {
  /** The value of its environment variable. */
  readonly name: string;
  readonly resourcesFor: (action: string) => string[];
  readonly encryptionKey?: IKey;
}

/** Actions for which the service asks KMS for a new data key in the caller's name. */
const ENCRYPTING = new Set(['s3:PutObject', 'sqs:SendMessage']);

/**
 * Grants exactly these actions; the CDK's `grantRead` and the like grant whole families. The KMS key can be used only
 * through the target's service, so access to the queue does not open the secret that shares its key.
 */
export function grantAccess(grantee: IGrantable, target: Target, actions: readonly string[]): Grant {
  const grants = actions.map((action) =>
    Grant.addToPrincipal({ grantee, actions: [action], resourceArns: target.resourcesFor(action) }),
  );
  if (Construct.isConstruct(grantee.grantPrincipal)) {
    const reason = 'The wildcard stands for what AWS or an upload names later, in one folder, workflow or stack.';
    acknowledgeWildcards(grantee.grantPrincipal, actions.flatMap(target.resourcesFor), reason);
  }
  const { encryptionKey } = target;
  if (encryptionKey) {
    const { region } = Stack.of(encryptionKey);
    const services = new Set(actions.map((action) => `${action.split(':')[0]}.${region}.amazonaws.com`));
    grants.push(
      Grant.addToPrincipal({
        grantee,
        actions: ['kms:Decrypt', ...(actions.some((action) => ENCRYPTING.has(action)) ? ['kms:GenerateDataKey'] : [])],
        resourceArns: [encryptionKey.keyArn],
        conditions: { StringEquals: { 'kms:ViaService': [...services] } },
      }),
    );
  }
  return grants.reduce((all, grant) => all.combine(grant));
}

export const bucketTarget = (bucket: IBucket, prefixes: readonly string[]): Target => ({
  name: bucket.bucketName,
  resourcesFor: (action) =>
    action.startsWith('s3:ListBucket')
      ? [bucket.bucketArn]
      : prefixes.map((prefix) => bucket.arnForObjects(`${prefix}*`)),
  encryptionKey: bucket.encryptionKey,
});

export const tableTarget = (table: ITable, indexes: readonly string[] = []): Target => ({
  name: table.tableName,
  resourcesFor: (action) => [
    table.tableArn,
    ...(/:(Query|Scan)$/.test(action) ? indexes.map((index) => `${table.tableArn}/index/${index}`) : []),
  ],
  encryptionKey: table.encryptionKey,
});

export const secretTarget = (secret: ISecret, resource: string): Target => ({
  // Secrets Manager can misread an ARN that lacks its suffix.
  name: secret.secretFullArn ? resource : secret.secretName,
  resourcesFor: () => [resource],
  encryptionKey: secret.encryptionKey,
});

export const queueTarget = (queue: IQueue): Target => ({
  name: queue.queueUrl,
  resourcesFor: () => [queue.queueArn],
  encryptionKey: queue.encryptionMasterKey,
});

export const busTarget = (bus: IEventBus): Target => ({
  name: bus.eventBusArn,
  resourcesFor: () => [bus.eventBusArn],
});

export const stackTarget = (stack: Stack): Target => ({
  name: stack.stackName,
  resourcesFor: () => [
    stack.formatArn({ service: 'cloudformation', resource: 'stack', resourceName: `${stack.stackName}/*` }),
  ],
});

export function workflowTarget(machine: IStateMachine): Target {
  const stack = Stack.of(machine);
  const arnFormat = ArnFormat.COLON_RESOURCE_NAME;
  const { resourceName } = stack.splitArn(machine.stateMachineArn, arnFormat);
  const executions = stack.formatArn({
    service: 'states',
    resource: 'execution',
    resourceName: `${resourceName}:*`,
    arnFormat,
  });
  return {
    name: machine.stateMachineArn,
    resourcesFor: (action) => [/:(Start|List)Execution/.test(action) ? machine.stateMachineArn : executions],
  };
}
