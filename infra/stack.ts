import { Stack } from 'aws-cdk-lib';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { Construct } from 'constructs';
import { DicomAirlock } from './dicom-airlock.ts';
import type { DicomAirlockProps } from './props.ts';

export type { StackOutputs } from '../shared/aws/deployment/stack-outputs.ts';

/** The construct alone in a stack, with its resources' names as outputs. */
export class AirlockStack extends Stack {
  constructor(
    scope: Construct,
    id: string,
    { alarmTopicArn, ...props }: DicomAirlockProps & { alarmTopicArn?: string },
  ) {
    super(scope, id, { description: 'dicom-airlock: de-identifies the DICOM that is uploaded to a bucket' });
    const alarmTopic = alarmTopicArn ? Topic.fromTopicArn(this, 'AlarmTopic', alarmTopicArn) : props.alarmTopic;
    new DicomAirlock(this, 'Airlock', { ...props, alarmTopic }).addOutputs();
  }
}
