import type { Dataset } from '../dicom/dataset.ts';
import type { PixelCleaning } from '../redaction/burned-in-text/header-signs.ts';
import { Cleaning, type Trace } from './cleaning.ts';
import { type Identity, identify, UID_TAGS, withReleasedUids } from './pseudonyms/identity.ts';
import { IdentityScreen } from './screening/identity-screen.ts';
import { recordMethod } from './profile/method.ts';
import { effectiveOptions } from './profile/options.ts';
import { ProfilePolicy } from './profile/profile-policy.ts';
import { Pseudonymizer } from './pseudonyms/pseudonymizer.ts';
import type { RuleFunctions } from './rules/rule.ts';
import { RuleSet } from './rules/rule-set.ts';
import type { SecretKey } from './pseudonyms/secret-key.ts';
import type { DeidentifierSettings } from './settings.ts';
import { KeptTextScreen } from './text/kept-text-screen.ts';
import { Revealed } from './text/known-identifiers.ts';
import type { Retained } from './text/identifier-values.ts';
import { TextCleaner } from './text/text-cleaner.ts';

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

/** De-identifies data sets under one key and configuration. It holds nothing back: the engine does that. */
export class Deidentifier {
  readonly #settings: DeidentifierSettings;
  readonly #pseudonymizer: Pseudonymizer;
  readonly #policy: ProfilePolicy;
  readonly #rules: RuleSet | undefined;
  readonly #remarks: readonly string[];
  /** Objects that reveal the same share these, and what they remember. */
  readonly #textTools = new WeakMap<Revealed, TextTools>();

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
      ...(preset === 'strict' ? ['Only attributes that the IOD and the pixels need'] : []),
      ...(unkeyedUidProject === undefined ? [] : ['UIDs hashed without a secret key']),
    ];
  }

  identify(source: Dataset): Identity {
    const identity = identify(source, this.#pseudonymizer);
    if (!this.#rules && !this.#policy.options.has('retain-uids')) return identity;
    const cleaning = this.#cleaning(source, identity, true);
    return withReleasedUids(identity, (tag) => cleaning.valueOf(tag));
  }

  /** A cleaned copy; the source is not changed. */
  async clean(
    source: Dataset,
    { identity = this.identify(source), pixels, trace }: CleanOptions = {},
  ): Promise<Dataset> {
    const { options } = this.#policy;
    const cleaning = this.#cleaning(source, identity, options.has('retain-uids'), trace);
    const cleaned = await cleaning.run();
    for (const kind of ['study', 'series', 'instance'] as const) cleaned.set(UID_TAGS[kind], identity.pseudonyms[kind]);
    recordMethod(cleaned, source, { options, remarks: this.#remarks, retention: cleaning.retention, pixels });
    return cleaned;
  }

  #cleaning(source: Dataset, { pseudonyms, subject }: Identity, keepsUids: boolean, trace?: Trace): Cleaning {
    const pseudonymizer = this.#pseudonymizer;
    let tools: TextTools | undefined;
    const textTools = () => (tools ??= this.#textToolsFor(source));
    let offset = subject?.dateOffset ?? this.#settings.dateOffset;
    return new Cleaning(source, {
      policy: this.#policy,
      rules: this.#rules,
      trace,
      pseudonymizer,
      screen: new IdentityScreen(source, keepsUids),
      patient: subject?.subjectId ?? pseudonyms.patient,
      dateOffset: () => (offset ??= pseudonymizer.dateOffset(pseudonyms.patient)),
      textCleaner: () => textTools().cleaner,
      keptText: () => textTools().keptText,
    });
  }

  #textToolsFor(source: Dataset): TextTools {
    const retained = this.#retainedOf(source);
    const revealed = Revealed.of(source, retained);
    const { textCleaning: mode, vocabulary } = this.#settings;
    const tools = this.#textTools.get(revealed) ?? {
      cleaner: new TextCleaner(revealed, { mode, vocabulary }),
      keptText: new KeptTextScreen(revealed, retained.dates),
    };
    this.#textTools.set(revealed, tools);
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
