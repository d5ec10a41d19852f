import type { Dataset } from '../dicom/dataset.ts';
import { Tag } from '../dicom/dictionary.ts';
import { Cleaning, type CleaningParts, type Trace } from './cleaning.ts';
import { dateOffsetOf } from './dates/date-offset.ts';
import { earlierMethod } from './profile/earlier-method.ts';
import { type PixelCleaning, REMARKS, recordMethod } from './profile/method.ts';
import { effectiveOptions, type Preset, type ProfileOption } from './profile/options.ts';
import { ProfilePolicy } from './profile/profile-policy.ts';
import { type Identity, identify, UID_TAGS, withReleasedUids } from './pseudonyms/identity.ts';
import { Pseudonymizer } from './pseudonyms/pseudonymizer.ts';
import type { SecretKey } from './pseudonyms/secret-key.ts';
import type { Rule, RuleFunctions } from './rules/rule.ts';
import { RuleSet } from './rules/rule-set.ts';
import { IdentityScreen } from './screening/identity-screen.ts';
import type { Retained } from './text/identifier-values.ts';
import { KeptTextScreen } from './text/kept-text-screen.ts';
import { KnownIdentifiers } from './text/known-identifiers.ts';
import { TextCleaner } from './text/text-cleaner.ts';

/** The part of the configuration that de-identification reads. */
export interface DeidentifierSettings {
  readonly project: string;
  readonly preset: Preset;
  readonly options: readonly ProfileOption[];
  readonly dateOffset?: number | undefined;
  readonly ignoreIssuer?: boolean | undefined;
  readonly textCleaning: 'standard' | 'strict';
  readonly vocabulary: readonly string[];
  readonly rules: readonly Rule[];
  readonly unkeyedUidProject?: string | undefined;
}

export interface CleanOptions {
  /** Default: the source's own, without a subject. */
  readonly identity?: Identity;
  /** What was done about text in the pixels, which the method must say. */
  readonly pixels?: PixelCleaning | undefined;
  readonly trace?: Trace | undefined;
}

interface TextTools {
  readonly cleaner: TextCleaner;
  readonly keptText: KeptTextScreen;
}

/**
 * De-identifies headers under one key and configuration. It does not look at pixels, apply filters or hold anything
 * back: `Airlock` does. Does not throw for a configuration from `parseConfig` or `loadConfig`.
 * @example
 * ```ts
 * import { Dataset, Deidentifier, parseConfig, SecretKey, Tag } from 'dicom-airlock';
 *
 * const deidentifier = new Deidentifier(new SecretKey(process.env.AIRLOCK_KEY ?? ''), parseConfig());
 * const cleaned = await deidentifier.clean(Dataset.from({ PatientName: 'Doe^Jane', PatientID: '4418206' }));
 * console.log(cleaned.string(Tag.PatientID));
 * ```
 */
export class Deidentifier {
  readonly #settings: DeidentifierSettings;
  readonly #pseudonymizer: Pseudonymizer;
  readonly #policy: ProfilePolicy;
  readonly #rules: RuleSet | undefined;
  readonly #remarks: readonly string[];
  /** Shared, with their caches, between objects that hold the same identifiers. */
  readonly #textTools = new WeakMap<KnownIdentifiers, TextTools>();

  constructor(
    key: SecretKey,
    settings: DeidentifierSettings,
    { functions = {} }: { functions?: RuleFunctions | undefined } = {},
  ) {
    const { project, preset, rules, unkeyedUidProject } = settings;
    const options = new Set(effectiveOptions(preset, settings.options));
    this.#settings = settings;
    this.#pseudonymizer = new Pseudonymizer(key, project, unkeyedUidProject);
    this.#policy = new ProfilePolicy(options, preset === 'strict');
    this.#rules = rules.length > 0 ? new RuleSet(rules, functions, options) : undefined;
    this.#remarks = [
      ...(preset === 'strict' ? [REMARKS.strict] : []),
      ...(unkeyedUidProject === undefined ? [] : [REMARKS.unkeyed]),
    ];
  }

  /**
   * The pseudonyms that an instance is released under, and the mappings back to its source.
   * @throws An error named `RuleError`, if a rule gives an illegal value, or its function is missing or throws.
   * @throws {DicomError} If a value that must be read is too large or malformed.
   */
  identify(source: Dataset): Identity {
    const identity = identify(source, this.#pseudonymizer, this.#settings.ignoreIssuer);
    if (!this.#rules && !this.#policy.options.has('retain-uids')) return identity;
    const cleaning = new Cleaning(source, this.#partsFor(source, identity, true));
    return withReleasedUids(identity, (tag) => cleaning.valueOf(tag));
  }

  /**
   * A de-identified copy. The source is not changed.
   * @throws An error named `IdentityInDataError`, if the patient's name or ID is in a value that can be neither edited
   *   nor removed.
   * @throws An error named `RuleError`, if a rule gives an illegal value, or its function is missing or throws.
   * @throws {DicomError} If a value that must be read is too large or malformed.
   */
  async clean(
    source: Dataset,
    { identity = this.identify(source), pixels, trace }: CleanOptions = {},
  ): Promise<Dataset> {
    const { options } = this.#policy;
    const parts = this.#partsFor(source, identity, options.has('retain-uids'), trace);
    const cleaning = new Cleaning(source, parts);
    const cleaned = await cleaning.run();
    for (const kind of ['study', 'series', 'instance'] as const) cleaned.set(UID_TAGS[kind], identity.pseudonyms[kind]);
    // `strict` keeps no optional text, and a rule may have removed this.
    const keepsText = this.#settings.preset !== 'strict' && cleaned.get(Tag.DeidentificationMethod)?.isEmpty === false;
    const earlier = earlierMethod(source, keepsText ? parts : undefined);
    recordMethod(cleaned, source, { options, remarks: this.#remarks, retention: cleaning.retention, pixels, earlier });
    return cleaned;
  }

  #partsFor(source: Dataset, { pseudonyms, subject }: Identity, keepsUids: boolean, trace?: Trace): CleaningParts {
    const pseudonymizer = this.#pseudonymizer;
    let tools: TextTools | undefined;
    const textTools = () => (tools ??= this.#textToolsFor(source));
    let offset: number | undefined;
    return {
      policy: this.#policy,
      rules: this.#rules,
      trace,
      pseudonymizer,
      screen: new IdentityScreen(source, keepsUids),
      patient: subject?.subjectId ?? pseudonyms.patient,
      dateOffset: () => (offset ??= dateOffsetOf({ pseudonyms, subject }, this.#settings.dateOffset, pseudonymizer)),
      textCleaner: () => textTools().cleaner,
      keptText: () => textTools().keptText,
    };
  }

  #textToolsFor(source: Dataset): TextTools {
    const retained = this.#retainedOf(source);
    const identifiers = KnownIdentifiers.of(source, retained);
    const { textCleaning: mode, vocabulary } = this.#settings;
    const tools = this.#textTools.get(identifiers) ?? {
      cleaner: new TextCleaner(identifiers, { mode, vocabulary }),
      keptText: new KeptTextScreen(identifiers, retained.dates),
    };
    this.#textTools.set(identifiers, tools);
    return tools;
  }

  #retainedOf(source: Dataset): Retained {
    const policy = this.#policy;
    const keepsSome = policy.options.has('retain-device-identity') || policy.options.has('retain-institution-identity');
    return {
      dates: policy.options.has('retain-full-dates'),
      has: keepsSome ? (element, owner) => policy.retains(element, owner, source) : undefined,
    };
  }
}
