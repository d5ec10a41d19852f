import type { StackOutput } from '../shared/aws/deployment/stack-outputs.ts';
import type { DicomAirlock } from './dicom-airlock.ts';

export const outputsOf = (airlock: DicomAirlock): StackOutputs => ({
  InboxBucket: airlock.inbox.bucketName,
  ReleaseBucket: airlock.release.bucketName,
  QueueUrl: airlock.queue.queueUrl,
  DeadLetterQueueUrl: airlock.deadLetterQueue.queueUrl,
  LedgerTable: airlock.ledger.tableName,
  MappingTable: airlock.mappings.tableName,
  KeySecret: airlock.keySecret.secretArn,
  EventBus: airlock.eventBus.eventBusName,
  WorkflowArn: airlock.stateMachine.stateMachineArn,
  ReidentifyUrl: airlock.reidentifyUrl,
  RecordBucket: airlock.records.bucketName,
  Projects: airlock.projectNames.join(','),
  ProjectPrefixes: airlock.projectPrefixes.join(','),
});

export type StackOutputs = Record<StackOutput, string>;
