import type { Pseudonymizer } from './pseudonyms/pseudonymizer.ts';
import type { IdentityScreen } from './screening/identity-screen.ts';
import type { KeptTextScreen } from './text/kept-text-screen.ts';
import type { TextCleaner } from './text/text-cleaner.ts';

/** What the actions need to know of one object. */
export interface EditContext {
  readonly pseudonymizer: Pseudonymizer;
  readonly screen: IdentityScreen;
  /** The pseudonym or subject ID. */
  readonly patient: string;
  dateOffset(): number;
  textCleaner(): TextCleaner;
  keptText(): KeptTextScreen;
}
