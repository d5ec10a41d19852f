import type { SQSBatchResponse, SQSEvent } from 'aws-lambda';
import { ingest } from '../shared/aws/ingest/ingest.ts';
import { Runtime } from '../shared/aws/runtime.ts';
import { guardedHandler } from './guarded-handler.ts';

export const createHandler = (runtime: Runtime) =>
  guardedHandler(runtime, async ({ Records }: SQSEvent): Promise<SQSBatchResponse> => {
    const messages = Records.map(({ messageId, body, attributes }) => ({
      id: messageId,
      body,
      receives: Number(attributes.ApproximateReceiveCount),
    }));
    const failed = await ingest(runtime, messages);
    return { batchItemFailures: failed.map((itemIdentifier) => ({ itemIdentifier })) };
  });

export const handler = createHandler(new Runtime());
