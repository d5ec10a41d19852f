import type { Project } from '../shared/aws/deployment/environment.ts';
import { ConfigError } from '../shared/errors/config-error.ts';
import { resolveProjects } from './projects.ts';
import type { DicomAirlockProps } from './props.ts';
import { DEFAULT_MAX_WAIT } from './workflow.ts';

/** Reports all faults in the props together, and gives the validated projects. */
export function checkProps(props: DicomAirlockProps): Project[] {
  const { inbox, release, identifiedDataKey, releasedDataKey, maxConcurrency } = props;
  const problems: string[] = [];
  if (inbox && inbox.bucketName === release?.bucketName) {
    problems.push('release: must not be the inbox, or its readers would see identified data');
  }
  if (identifiedDataKey && identifiedDataKey.keyArn === releasedDataKey?.keyArn) {
    problems.push('releasedDataKey: must not be the key of identified data');
  }
  if (release && releasedDataKey) {
    problems.push("releasedDataKey: applies to a new bucket only; give an existing bucket's key as its encryptionKey");
  }
  if (maxConcurrency !== undefined && !(Number.isInteger(maxConcurrency) && maxConcurrency >= 1)) {
    problems.push('maxConcurrency: must be a whole number, 1 or more');
  }
  if (props.stalledAfter && props.stalledAfter.toSeconds() <= (props.maxWait ?? DEFAULT_MAX_WAIT).toSeconds()) {
    problems.push('stalledAfter: must be longer than maxWait, or a study that only waits would raise the alarm');
  }
  try {
    const projects = resolveProjects(props.projects);
    if (problems.length === 0) return projects;
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    problems.push(...error.problems);
  }
  throw new ConfigError(problems);
}
