import { table } from './functions.ts';

const ITEMS = table('GetItem', 'Query', 'Scan', 'PutItem', 'UpdateItem', 'DeleteItem', 'BatchWriteItem');

/** What the operators' commands call on each resource. */
export const OPERATOR_ACCESS = {
  inbox: ['s3:ListBucket', 's3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload'],
  release: [
    's3:ListBucket',
    's3:ListBucketVersions',
    's3:GetObject',
    's3:DeleteObject',
    's3:DeleteObjectVersion',
    's3:ListBucketMultipartUploads',
    's3:AbortMultipartUpload',
  ],
  // `forget` needs the key to hash its tombstones, so that they name no one.
  secret: ['secretsmanager:GetSecretValue'],
  ledger: ITEMS,
  mappings: ITEMS,
  queue: ['sqs:SendMessage', 'sqs:GetQueueAttributes'],
  deadLetters: ['sqs:ReceiveMessage', 'sqs:DeleteMessage', 'sqs:GetQueueAttributes'],
} as const;

export type OperatedResource = keyof typeof OPERATOR_ACCESS;
