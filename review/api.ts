// What the server and the browser say to each other. It imports nothing, as both compile it.

export interface Page<Row> {
  readonly rows: readonly Row[];
  readonly total: number;
  readonly size: number;
}

export interface ReasonCount {
  readonly status: 'held' | 'skipped';
  readonly reason: string;
  readonly count: number;
  readonly meaning: string;
  readonly remedy?: string | undefined;
}

export interface Progress {
  readonly isDone: boolean;
  readonly instances: number;
  /** Files that could not be read, whose text is therefore not listed. */
  readonly unreadable: number;
  readonly failure?: string | undefined;
}

export interface Summary extends Progress {
  /** Undefined without a ledger. */
  readonly outcomes: Readonly<Record<'released' | 'held' | 'skipped', number>> | undefined;
  readonly reasons: readonly ReasonCount[];
  readonly series: number;
  readonly values: number;
  readonly suspicious: number;
  /** The curator's name that the page proposes. */
  readonly user: string;
}

/** Released files and source inputs are numbered apart. A number stands for one content, and is never given out again. */
export type Place = 'release' | 'source';

export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

export interface Outline extends Box {
  /** A known harmless label, which holds nothing. */
  readonly isLabel: boolean;
}

export interface ImageRow {
  readonly id: number;
  /** Its path or key. */
  readonly name: string;
  /** By its header. 0 where it has no pixels. */
  readonly frames: number;
  /** The frame to open on, from 0. */
  readonly frame?: number | undefined;
  /** Whether it holds the text value that was asked for. */
  readonly hasValue?: boolean;
}

export type Verdict = 'approved' | 'rejected';

export interface HeldInputRow {
  readonly input: string;
  readonly detail: string;
}

export interface MemberRow extends ImageRow {
  readonly detail: string;
}

/** Held images of one device and layout, or else the inputs that are held for one reason. */
export interface GroupRow {
  readonly id: string;
  readonly reason: string;
  readonly count: number;
  /** The number of its first input. */
  readonly first: number;
  /** Both are undefined where the inputs are only listed. */
  readonly device?: string | undefined;
  readonly layout?: string | undefined;
  /** Why these images cannot be shown. */
  readonly fault?: string | undefined;
}

export interface Attention {
  readonly groups: readonly GroupRow[];
  /** Held images whose headers have not been read yet. */
  readonly unsorted: number;
}

export interface MaskOffer {
  /** The condition that a mask would be saved with. */
  readonly when: Readonly<Record<string, unknown>>;
  readonly width: number;
  readonly height: number;
  /** The boxes that the configuration already has under that condition. */
  readonly saved: readonly Box[];
  readonly file: string;
  readonly burnedIn: string;
  /** What makes a saved mask take effect. */
  readonly nextStep: string;
  /** Why none can be saved. */
  readonly obstacle?: string | undefined;
}

export interface Group extends GroupRow {
  readonly meaning: string;
  readonly remedy: string;
  /** Those that its inputs admit. With none, their sources are not opened either. */
  readonly verdicts: readonly Verdict[];
  readonly members: readonly MemberRow[];
  readonly mask?: MaskOffer | undefined;
}

/** What comes with the plane of one frame. */
export interface FrameFacts {
  /** As counted in the pixel data. */
  readonly frames: number;
}

/** What comes with the planes of a projection. */
export interface ProjectionFacts {
  /** The images of which every frame is in it. */
  readonly seen: readonly number[];
  readonly frames: number;
  readonly unseen: readonly { readonly id: number; readonly fault: string }[];
}

export interface Tile {
  /** A data URL. */
  readonly picture: string;
  readonly width: number;
  readonly height: number;
  readonly aspect: number;
}

export interface DecisionRow {
  readonly verdict: Verdict;
  readonly by: string;
  /** ISO 8601. */
  readonly at: string;
  readonly reason: string;
}

/** One decision, with all the inputs that it was made on. */
export interface DecisionBatch extends DecisionRow {
  readonly inputs: readonly ImageRow[];
  /** On how many of them a later decision has replaced it. */
  readonly replaced: number;
}

export interface ImageDetails {
  /** Its state, in words. */
  readonly state: string;
  readonly verdicts: readonly Verdict[];
  readonly decision?: DecisionRow | undefined;
  /** An attribute a line, or else why there are none. */
  readonly header: string;
}

export interface DecisionResult {
  readonly decided: number;
  /** What became of the inputs, and what else the curator should know. */
  readonly lines: readonly string[];
  /** Whether every input is now what the curator asked for. */
  readonly isComplete: boolean;
}

export interface SeriesRow {
  readonly id: number;
  readonly uid: string;
  readonly patient: string;
  readonly modality: string;
  readonly description: string;
  readonly instances: number;
  readonly images: number;
}

export interface AttributeRow {
  /** A keyword, a tag, or a private tag followed by its creator. */
  readonly attribute: string;
  readonly values: number;
  readonly suspicious: number;
}

export interface ValueRow {
  readonly attribute: string;
  readonly value: string;
  /** Stands for the attribute and the value in a request. */
  readonly key: string;
  /** The instances that hold it. */
  readonly count: number;
  /** How suspicious it is, from 0 (not at all) to 3. */
  readonly level: number;
  readonly why: string;
}

export interface RuleOffer {
  readonly actions: readonly string[];
  /** The action of the configuration's last rule for just this attribute. */
  readonly ruled?: string | undefined;
}

export interface FieldSchema {
  readonly type?: string | readonly string[];
  readonly enum?: readonly (string | number)[];
  readonly items?: FieldSchema;
  readonly default?: unknown;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly description?: string;
  readonly expert?: boolean;
}

export interface NodeView {
  readonly name: string;
  readonly description: string;
  readonly version: string;
  readonly canFit: boolean;
  readonly canPreview: boolean;
  readonly inputs: readonly { readonly from: string; readonly type: string }[];
  readonly schema: Readonly<Record<string, FieldSchema>>;
  readonly parameters: Readonly<Record<string, unknown>>;
}

export interface PipelineView {
  readonly file: string;
  readonly nodes: readonly NodeView[];
}

/** A value of null takes the parameter out of the file. */
export interface ParameterChange {
  readonly node: string;
  readonly parameter: string;
  readonly value: unknown;
}

export interface Preview {
  /** Data URLs. */
  readonly before: string;
  readonly after: string;
  readonly notes: readonly string[];
}
