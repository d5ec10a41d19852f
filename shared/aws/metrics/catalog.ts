export const METRIC_NAMESPACE = 'DicomAirlock';

/** Each with its unit. CloudWatch bills by name and dimension, so there is no dimension for project or reason. */
export const METRICS = {
  ObjectsReleased: 'Count',
  ObjectsHeld: 'Count',
  ObjectsFailed: 'Count',
  OpenStudies: 'Count',
  OldestOpenStudyAge: 'Seconds',
  Reidentifications: 'Count',
} as const;

export type MetricName = keyof typeof METRICS;
