export const EVENT_SOURCE = 'dicom-airlock';

/** `detail.version`. Fields may be added within a version; none is removed or changes its meaning. */
export const EVENT_VERSION = 1;

/** Each event's `detail-type`. */
export const EVENT_TYPES = {
  seriesReleased: 'Series Released',
  studyReleased: 'Study Released',
  objectHeld: 'Object Held',
  instanceWithdrawn: 'Instance Withdrawn',
} as const;

export type EventType = (typeof EVENT_TYPES)[keyof typeof EVENT_TYPES];

interface Release {
  readonly patientId: string;
  readonly studyInstanceUid: string;
  readonly instances: number;
  readonly bucket: string;
  /** The key of `series.json` or `study.json`. */
  readonly manifest: string;
}

/** What each event has besides `version` and `project`. Every ID and UID is a pseudonym. */
export interface EventFields {
  'Series Released': Release & {
    readonly seriesInstanceUid: string;
    readonly modality?: string;
    readonly bytes: number;
    /** A key in the bucket. */
    readonly thumbnail?: string;
  };
  'Study Released': Release & { readonly series: number };
  'Object Held': {
    /** A keyed hash of the object's key. */
    readonly input: string;
    readonly reason: string;
    readonly detail?: string;
    readonly patientId?: string;
    readonly studyInstanceUid?: string;
    readonly seriesInstanceUid?: string;
    readonly sopInstanceUid?: string;
  };
  'Instance Withdrawn': {
    readonly patientId: string;
    readonly studyInstanceUid: string;
    readonly seriesInstanceUid: string;
    readonly sopInstanceUid: string;
    /** `withdrawn`: the UID leaves the release. `replaced`: it stays, with other bytes. */
    readonly action: 'withdrawn' | 'replaced';
    /** The reason of a hold or a skip, or `source-changed`, `settings` or `redone`. */
    readonly cause: string;
  };
}

/** An event as its subscriber gets it, less the rest of EventBridge's envelope. `detail-type` narrows it. */
export type AirlockEvent<Type extends EventType = EventType> = {
  [Each in Type]: {
    readonly source: typeof EVENT_SOURCE;
    readonly 'detail-type': Each;
    readonly detail: { readonly version: typeof EVENT_VERSION; readonly project: string } & EventFields[Each];
  };
}[Type];
