import type { Dataset } from '../../dicom/dataset.ts';
import type { Vr } from '../../dicom/vr.ts';
import type { CompiledRule } from '../rules/compiled-rule.ts';
import type { Form } from '../vendors/forms.ts';

export type Action =
  /** Kept unless it reveals the patient; a sequence is kept and its items are cleaned. */
  | 'screen'
  /** Kept as it is, because a rule says so. */
  | 'keep'
  | 'remove'
  | 'empty'
  /** Replaced by a value that says nothing; a sequence keeps its shape. */
  | 'dummy'
  /** Replaced by a keyed token, so that equal values stay equal and others stay apart. */
  | 'hash'
  | 'map-uid'
  /** Replaced by the patient's pseudonym or subject ID. */
  | 'pseudonym'
  | 'shift-date'
  | 'cap-age'
  | 'clean'
  /** Kept, or rebuilt, if it has the form that its maker gives it. */
  | 'conform'
  | 'set'
  | 'regex'
  | 'call';

/** What becomes of an attribute, and why. */
export interface Decision {
  readonly action: Action;
  readonly reason: string;
  /** What is done where the action cannot be: an unreadable date, or text of which nothing is left. */
  readonly fallback?: Decision;
  /** For a sequence, where it differs from the scope around it. */
  readonly below?: Scope;
  /** The real VR of a private attribute that came as UN. */
  readonly vr?: Vr;
  readonly form?: Form;
  readonly rule?: CompiledRule;
}

/** How much the items of a sequence may keep. */
export type Scope =
  | 'ordinary'
  /** Below a sequence that an option cleans: free text is cleaned, not replaced. */
  | 'cleaned'
  /** Below a sequence that the profile replaces: codes and numbers stay, free text does not. */
  | 'replaced'
  /** Below a sequence whose codes name a person or a place. */
  | 'identifying'
  /** Below a private sequence that no table lists: only safe private attributes stay. */
  | 'private-only'
  /** Below a sequence that would be removed, had a rule not selected something in it. */
  | 'removed';

/** Where an attribute stands. */
export interface ElementLocation {
  /** The source's top-level data set. */
  readonly root: Dataset;
  /** The source's data set or item that holds the attribute. */
  readonly owner: Dataset;
  /** The enclosing sequences, outermost first. */
  readonly path: readonly number[];
  readonly scope: Scope;
}
