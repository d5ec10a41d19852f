export const DEFAULT_STACK = 'DicomAirlock';

/** What commands find a deployment by. The construct's `addOutputs` gives them to a stack. */
export type StackOutput =
  | 'InboxBucket'
  | 'ReleaseBucket'
  | 'QueueUrl'
  | 'DeadLetterQueueUrl'
  | 'LedgerTable'
  | 'MappingTable'
  | 'KeySecret'
  | 'EventBus'
  | 'WorkflowArn'
  | 'ReidentifyUrl'
  | 'RecordBucket'
  /** The projects' names, joined by commas. */
  | 'Projects'
  /** `name=prefix` for each project, joined by commas. */
  | 'ProjectPrefixes';
