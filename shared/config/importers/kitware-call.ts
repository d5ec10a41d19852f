import { withRuleFiles } from '../files/rule-file.ts';
import { flagLayer } from '../files/settings-layers.ts';
import { combineLayers } from '../parse-config.ts';
import type { Config } from '../schema/config-schema.ts';
import { tagFlagRules } from './kitware-actions.ts';

/** The flags of dicom-anonymizer and its fork. */
export interface KitwareCall {
  readonly tag?: readonly string[];
  readonly dictionary?: string;
  readonly keepPrivateTags?: boolean;
  readonly extraRules?: string;
  /** False under `--no-extra`. */
  readonly extra?: boolean;
  readonly project?: string;
  readonly burnedIn?: string;
}

/** Precedence, highest first: the dictionary, the extra rules, `-t`, the profile. */
export function kitwareConfig(call: KitwareCall): Config {
  const { project, burnedIn } = call;
  const rules = [...(call.keepPrivateTags ? [{ creator: '*', action: 'keep' }] : []), ...tagFlagRules(call.tag ?? [])];
  const files = [call.extra === false ? undefined : call.extraRules, call.dictionary].filter(
    (file) => file !== undefined,
  );
  return combineLayers([
    ...withRuleFiles([flagLayer({ rules })], files, { project }),
    flagLayer({ project, burnedIn, layout: 'mirror', transferSyntax: 'keep', thumbnails: 'none' }),
  ]);
}
