import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import { DECISION_KINDS } from '../shared/aws/dynamo/table-keys.ts';
import type { Target } from './access.ts';
import { table } from './functions.ts';

/** What `approve`, `reject`, `decisions`, `held` and `review` call, besides storing a decision. */
export const CURATOR_ACCESS = {
  inbox: ['s3:ListBucket', 's3:GetObject'],
  release: ['s3:ListBucket', 's3:GetObject'],
  ledger: table('GetItem', 'Query', 'Scan'),
  // The functions carry a decision out, so a curator needs neither the key nor the right to change a release.
  queue: ['sqs:SendMessage'],
} as const;

/** Allows writing decisions, and no other item of the ledger. */
export const grantStoreDecisions = (grantee: IGrantable, ledger: Target): Grant =>
  Grant.addToPrincipal({
    grantee,
    actions: table('PutItem'),
    resourceArns: ledger.resourcesFor('dynamodb:PutItem'),
    conditions: {
      'ForAllValues:StringLike': { 'dynamodb:LeadingKeys': Object.values(DECISION_KINDS).map((kind) => `${kind}#*`) },
    },
  });
