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
}

export interface HeldInputRow {
  readonly input: string;
  readonly detail: string;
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
