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

/** The `detail-type` of an event that the stack publishes. */
export type EventType = (typeof EVENT_TYPES)[keyof typeof EVENT_TYPES];

interface Release {
  /** The pseudonym or subject ID. */
  readonly patientId: string;
  /** The study. */
  readonly studyInstanceUid: string;
  /** How many are released. */
  readonly instances: number;
  /** The release bucket. */
  readonly bucket: string;
  /** The key of `series.json` or `study.json`. */
  readonly manifest: string;
}

/** What each event has besides `version` and `project`. Every ID and UID is a pseudonym. */
export interface EventFields {
  /** A series' manifest is written, and none of its objects has failed. */
  'Series Released': Release & {
    /** The series. */
    readonly seriesInstanceUid: string;
    /** Modality (0008,0060). */
    readonly modality?: string;
    /** The total size of its instances. */
    readonly bytes: number;
    /** The thumbnail's key. */
    readonly thumbnail?: string;
  };
  /** A study has released instances, and no work left. */
  'Study Released': Release & {
    /** How many series are released. */
    readonly series: number;
  };
  /** An input is held. */
  'Object Held': {
    /** A keyed hash of the object's key. The ledger's entry has it as `reference`. */
    readonly input: string;
    /** The reason for the hold. */
    readonly reason: string;
    /** A place and a cause, never a source value. */
    readonly detail?: string;
    /** Where the header could be read. */
    readonly patientId?: string;
    /** Where the header could be read. */
    readonly studyInstanceUid?: string;
    /** Where the header could be read. */
    readonly seriesInstanceUid?: string;
    /** Where the header could be read. */
    readonly sopInstanceUid?: string;
  };
  /** A released file is about to be removed or overwritten. Not sent by `forget`, nor for a derived series. */
  'Instance Withdrawn': {
    /** The file's patient. */
    readonly patientId: string;
    /** Its study. */
    readonly studyInstanceUid: string;
    /** Its series. */
    readonly seriesInstanceUid: string;
    /** Its instance. */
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
