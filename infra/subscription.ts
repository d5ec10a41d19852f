import type { EventPattern, IRuleTarget } from 'aws-cdk-lib/aws-events';
import { EVENT_SOURCE, EVENT_TYPES, EVENT_VERSION, type EventType } from '../shared/aws/events/event-types.ts';
import { ConfigError } from '../shared/errors/config-error.ts';

/** Which events `DicomAirlock.onEvent` sends, and where. */
export interface Subscription {
  /** The target gets an `AirlockEvent` of this type. */
  readonly type: EventType;
  /** @default - every project of this airlock */
  readonly project?: string;
  /** @default - none; add targets to the rule */
  readonly target?: IRuleTarget;
}

/** The pattern names the event version, so that a subscriber never gets a format that it was not written for. */
export function eventPattern(type: EventType, projects: readonly string[]): EventPattern {
  const types = Object.values(EVENT_TYPES);
  if (!types.includes(type)) throw new ConfigError(`There is no event "${type}". There are: ${types.join(', ')}`);
  return { source: [EVENT_SOURCE], detailType: [type], detail: { version: [EVENT_VERSION], project: projects } };
}
