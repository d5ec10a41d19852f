import type { ClassifiedWords } from './classified-words.ts';
import { isEponymAt } from './eponyms.ts';
import { hasSurnameForm, hasWordForm, isListedName } from './lexicon.ts';
import type { Word } from './passage.ts';
import { JOINING } from './words/everyday.ts';
import { FOREIGN } from './words/foreign.ts';
import { CLINICAL, TECHNIQUE } from './words/imaging.ts';
import { GIVEN_NAMES } from './words/names.ts';
import { PRODUCTS } from './words/products.ts';
import { WordList } from './words/word-list.ts';

const TITLES =
  new WordList(`dr drs doctor doc prof professor mrs miss mister mx sir dame madam madame mme mlle monsieur herr
herrn frau dra dott dottor dottoressa docteur doktor sra srta senor senora sig signor signora dhr mevr mevrouw rev врач доктор проф`);
/** Also magnetic resonance, multiple sclerosis, a structured report and more. */
const DOUBTFUL_TITLES = new WordList('mr ms sr pr fr hr oa');
const DEGREES = new WordList('md phd rn np mbbs frcr facr dds dmd dvm rdms arrt crna aprn fnp jr mtra');
/** Words after which a name follows, unless the next word is an ordinary one. */
const STRONG_CUES =
  new WordList(`per by attn cc name named tech technologist technician radiographer sonographer operator nurse rn
radiologist physician surgeon attending resident fellow consultant registrar reader referrer provider pcp gp md signed
initials wife husband son daughter mother father sister brother spouse guardian interpreter chaperone thanks regards
aanvrager remittent zuweiser arzt mtra untersucher befunder medecin medico tecnico nombre nom`);
/** A name may follow these, and so may a clinical word that no list holds. */
const WEAK_CUES =
  new WordList(`pt patient ref referring referred rad call called contact page paged notified informed told ask
with w to for from and paciente patientin paziente durch von par por door dw`);
const PARTICLES = new WordList(
  'van von der den de del della di da dos du la le el al bin ben ibn ter ten mac mc st o d med ssa',
);
/** Surnames and given names that are everyday words too. */
const WORDY_NAMES =
  new WordList(`white black green gray grey young long short small little stone wall ward day page best good
strong sharp field ford hand head foot bone back read may will mark ray max swan case cross west north south rich hope love
li ma ng lu le he ho do so an su yu lo`);
const GLUED_TITLE = /^(?:Dr|Mrs|Prof)[A-Z][a-z]/;
const BETWEEN_PARTS = /^(?:[ _^-]{1,3}|, ?)$/;
const LONGEST_NAME = 4;

export const isTitle = ({ text, shape }: Word): boolean =>
  TITLES.has(text) || (DOUBTFUL_TITLES.has(text) && shape === 'title');

/** Finds people's names by titles, cue words, name lists and neighbouring words. */
export class PeopleFinder {
  readonly #classified: ClassifiedWords;
  readonly #terms: ReadonlySet<number>;
  readonly #isEnglish: boolean;

  /** `terms` is what `findTerms` gives. */
  constructor(classified: ClassifiedWords, terms: ReadonlySet<number> = new Set()) {
    this.#terms = terms;
    this.#classified = classified;
    const { words, folded } = classified.passage;
    this.#isEnglish =
      !words.some(({ text }) => FOREIGN.has(text) && !CLINICAL.has(text)) &&
      !/\b(?:mit|ohne|und|avec|sans)\b/.test(folded);
  }

  strike(identifiers: readonly number[]): void {
    const found = [...identifiers];
    for (let at = 0; at < this.#classified.length; at++) {
      const isName = this.#terms.has(at)
        ? this.#isTermUsedAsName(at)
        : this.#isTitled(at) ||
          this.#isCued(at) ||
          this.#isBidsLabel(at) ||
          this.#speaksForItself(at) ||
          this.#isInCompany(at);
      if (isName) found.push(at);
    }
    for (const at of found) this.#strikeAround(at);
    // A name that was recognised in one place is struck out everywhere.
    const names = new Set(
      found.filter((at) => this.#classified.kind(at) === 'unknown').map((at) => this.#classified.text(at)),
    );
    for (let at = 0; names.size > 0 && at < this.#classified.length; at++) {
      if (names.has(this.#classified.text(at))) this.#strikeAround(at);
    }
  }

  /** Whether a title or degree leaves no doubt that someone is named. MR and DR are modalities too. */
  hasTitledName(): boolean {
    const r = this.#classified;
    if (/д-р\.? ?[а-я]{3}/.test(r.passage.folded)) return true;
    return r.passage.words.some(({ text, typed }, at) => {
      if (GLUED_TITLE.test(typed)) return this.#speaksForItself(at);
      if (!this.#isTitled(at)) return false;
      const lead = this.#leadOf(at);
      const title = r.word(lead);
      if (isListedName(text) || hasSurnameForm(text) || r.word(lead + 1).gap.startsWith('.')) return true;
      if (!TITLES.has(title.text) && !DOUBTFUL_TITLES.has(title.text)) return r.word(at).shape === 'title';
      if (/^(?:doc|sig|rev)$/.test(title.text)) return false;
      return (
        isTitle(title) && (title.typed !== 'DR' || (r.isNameOrUnknown(at) && text.length > 3 && !PRODUCTS.has(text)))
      );
    });
  }

  #couldBeName(at: number): boolean {
    const text = this.#classified.text(at);
    return this.#classified.isNameOrUnknown(at) || WORDY_NAMES.has(text) || isListedName(text);
  }

  #isInitial(at: number): boolean {
    const r = this.#classified;
    return (
      (r.kind(at) === 'letter' || /^[а-я]$/.test(r.text(at))) &&
      !r.isInCode(at) &&
      !r.isPossessive(at) &&
      !r.word(at + 1).gap.startsWith('/')
    );
  }

  /** The word before a name, looking past its initials and particles. */
  #leadOf(at: number): number {
    const r = this.#classified;
    let lead = at - 1;
    while (
      at - lead < LONGEST_NAME &&
      lead > 0 &&
      r.isJoined(lead + 1) &&
      (this.#isInitial(lead) || PARTICLES.has(r.text(lead)))
    )
      lead--;
    return lead;
  }

  #isTitled(at: number): boolean {
    const r = this.#classified;
    const { text, shape, gap } = r.word(at);
    if (shape === 'number') return false;
    if (
      DEGREES.has(r.text(at + 1)) ||
      (r.text(at + 1) === 'm' && r.text(at + 2) === 'd' && r.word(at + 2).gap === '.')
    ) {
      if (this.#couldBeName(at) && /^,?[ _^]$/.test(r.word(at + 1).gap)) return true;
    }
    if (/^(?:DO|PA|RT)$/.test(r.word(at + 1).typed) && r.word(at + 1).gap === ', ' && r.isNameOrUnknown(at))
      return true;
    const lead = this.#leadOf(at);
    const title = r.word(lead);
    if (!/^[.:]?[ _^-]{0,2}$/.test(r.word(lead + 1).gap) || TITLES.has(text)) return false;
    if (DOUBTFUL_TITLES.has(title.text)) {
      if (r.kind(lead - 1) === 'number' && lead > 0 && title.shape === 'lower') return false;
      if (title.shape === 'title' && shape === 'title' && !CLINICAL.has(text) && this.#couldBeName(at)) return true;
      return gap.startsWith('.')
        ? r.isNameOrUnknown(at)
        : r.kind(at) === 'unknown' && this.#isEnglish && text.length > 4;
    }
    if (!TITLES.has(title.text)) return false;
    if (this.#couldBeName(at) && !(JOINING.has(text) && shape === 'lower')) {
      // DR is digital radiography too.
      return !(title.typed === 'DR' && lead === 0 && /^(?:hand|foot|head|long|back|bone)$/.test(text));
    }
    if (this.#isInitial(at)) return shape === 'upper' && title.shape === 'title';
    return title.shape === 'title' && shape === 'title' && !JOINING.has(text) && !PARTICLES.has(text);
  }

  #isCued(at: number): boolean {
    const r = this.#classified;
    const { text, shape, gap } = r.word(at);
    if (shape === 'number' || r.isInCode(at) || isEponymAt(r, at)) return false;
    const lead = this.#leadOf(at);
    const cue = r.text(lead);
    if (!/^[ _^:=/-]{1,3}$|^\. ?$/.test(r.word(lead + 1).gap)) return false;
    if (STRONG_CUES.has(cue) && !(cue === 'cc' && !gap.includes(':'))) {
      if (shape === 'lower' && r.kind(at) === 'unknown' && hasWordForm(text)) return false;
      if (r.isNameOrUnknown(at)) return !r.word(lead + 1).gap.startsWith('.');
      if (this.#couldBeName(at)) return shape === 'title' || (gap.includes(':') && !JOINING.has(text));
      return /^(?:tech|initials)$/.test(cue) && /^[A-Z]{2}$/.test(r.word(at).typed) && gap.includes(':');
    }
    if (!(WEAK_CUES.has(cue) || r.text(at - 1) === 'w') || r.kind(at) !== 'unknown') return false;
    if (hasWordForm(text) && !gap.includes(':')) return false;
    if (!JOINING.has(cue) && cue !== 'w') return shape !== 'lower' || gap.includes(':');
    const isSpeech = /^(?:discussed|spoke|d|called|given|sent|reported|communicated|faxed|confirmed|results?|copy)$/;
    return isSpeech.test(r.text(lead - 1)) || (shape === 'title' && this.#isEnglish && r.word(lead).shape === 'lower');
  }

  /** The label of a subject or a session, where it is no word: sub-okonjo. */
  #isBidsLabel(at: number): boolean {
    const r = this.#classified;
    const { text, gap } = r.word(at);
    if (gap !== '-' || !/^(?:sub|ses)$/.test(r.text(at - 1)) || r.kind(at) !== 'unknown') return false;
    if (text.length < 4 || hasWordForm(text)) return false;
    return r.word(at - 1).gap === '_' || r.word(at + 1).gap === '_' || r.text(at - 1) === 'ses';
  }

  /** A term needs a title, a cue or an initial. MR is a modality, and Latin writes A., M., N. and V. before anatomy. */
  #isTermUsedAsName(at: number): boolean {
    const r = this.#classified;
    const lead = r.word(this.#leadOf(at));
    if (DOUBTFUL_TITLES.has(lead.text) && !isTitle(lead)) return false;
    if (this.#isTitled(at)) return true;
    if (r.word(at).shape === 'lower' && !r.word(at).gap.includes(':')) return false;
    if (!JOINING.has(lead.text) || STRONG_CUES.has(lead.text)) {
      if (lead.text !== 'w' && this.#isCued(at)) return true;
    }
    return (
      this.#isInitial(at - 1) &&
      /^\. ?$/.test(r.word(at).gap) &&
      !/^[amnv]$/.test(r.text(at - 1)) &&
      r.text(at).length > 3
    );
  }

  #speaksForItself(at: number): boolean {
    const r = this.#classified;
    const text = r.text(at);
    const kind = r.kind(at);
    if (text === 'martin' && r.text(at - 1) === 'spetzler') return false;
    // Siemens' name for its protocol archives.
    if (text === 'phoenix' && /^(?:zip|document|protocol)$/.test(r.text(at + 1))) return false;
    if (text === 'bill' && r.text(at + 1) === 'to' && at === 0) return false;
    if (GLUED_TITLE.test(r.word(at).typed) && kind !== 'eponym' && !CLINICAL.has(text.slice(2))) return true;
    if (kind === 'name') return !(r.isInCode(at) && text.length <= 3);
    if (kind === 'eponym') return isListedName(text) && !isEponymAt(r, at);
    if (kind !== 'unknown' || isEponymAt(r, at)) return false;
    return hasSurnameForm(text) || (r.text(at - 1) === 'o' && r.word(at).gap === "'" && text !== 'clock');
  }

  /** Smith^John, J. Smith, two capitalised unknown words in a row, or one beside a number that was struck out. */
  #isInCompany(at: number): boolean {
    const r = this.#classified;
    const { text, shape, gap } = r.word(at);
    const next = r.word(at + 1);
    if (r.kind(at) === 'ordinary') {
      const isGiven = GIVEN_NAMES.has(text) || text === 'will' || text === 'max';
      return isGiven && shape === 'title' && next.shape === 'title' && r.isJoined(at + 1) && this.#couldBeName(at + 1);
    }
    if (r.kind(at) !== 'unknown' || text.length < 3 || isEponymAt(r, at)) return false;
    if (shape !== 'lower' && this.#isInitial(at - 1) && /^\. ?$/.test(gap) && this.#isEnglish) return true;
    if (shape !== 'lower' && /^,? $/.test(next.gap) && this.#isInitial(at + 1) && r.word(at + 2).gap.startsWith('.'))
      return true;
    if (this.#isEnglish && /[aeiouy]/.test(text) && this.#isBesideTerm(at)) return true;
    if (!this.#isEnglish || text.length < 4 || !/[aeiouy]/.test(text)) return false;
    if (hasWordForm(text) && next.gap !== '^') return false;
    if (this.#standsOut(at) || this.#headsDescription(at) || this.#followsMeasure(at)) return true;
    if (r.kind(at + 1) === 'unknown' && next.shape === shape && next.text.length >= 3) {
      if (/^(?:\^|, ?)$/.test(next.gap) ? shape !== 'lower' : shape === 'title' && r.isJoined(at + 1)) return true;
    }
    const isStruckNumber = (other: number) => r.word(other).shape === 'number' && r.isStruck(other);
    return shape !== 'lower' && ((isStruckNumber(at + 1) && next.gap.length <= 2) || /^(?:mrn|dob)$/.test(next.text));
  }

  /** An unknown word beside a capitalised term, or after its side: Musc_Constrict_S_Okonjo. */
  #isBesideTerm(at: number): boolean {
    const r = this.#classified;
    const { shape, gap, text } = r.word(at);
    const isTerm = (other: number) =>
      this.#terms.has(other) && r.word(other).shape !== 'lower' && r.text(other).length > 3;
    if (r.isInCode(at) || (shape !== 'title' && text.length < 4)) return false;
    if (r.kind(at - 1) === 'letter' && /^[_^]$/.test(gap) && isTerm(at - 2)) return true;
    if (shape === 'lower') return false;
    return (
      (isTerm(at - 1) && BETWEEN_PARTS.test(gap)) ||
      (isTerm(at + 1) && r.word(at + 1).shape === 'title' && r.isJoined(at + 1))
    );
  }

  /** A capitalised unknown word after a measure, which ends a name that is complete without it. */
  #followsMeasure(at: number): boolean {
    const r = this.#classified;
    const { gap, typed, shape } = r.word(at);
    const isCapitalised = shape === 'title' ? !/[A-Z]/.test(typed.slice(1)) : shape === 'upper' && typed.length > 4;
    return isCapitalised && BETWEEN_PARTS.test(gap) && !r.isInCode(at) && r.passage.isMeasure(r.word(at - 1));
  }

  /** A long unknown word that opens the text, just before the modality or a word such as protocol. */
  #headsDescription(at: number): boolean {
    const r = this.#classified;
    if (at > 0 || r.word(at).shape === 'lower' || r.text(at).length < 6 || r.isInCode(at)) return false;
    return /^(?:ct|cta|mri?|us|xr|cxr|pet|dexa|mammo|protocol)$/.test(r.text(1)) || r.text(2) === 'protocol';
  }

  /** A capitalised unknown word in the middle of a sentence, or set apart from a description by a dash or brackets. */
  #standsOut(at: number): boolean {
    const r = this.#classified;
    const { text, shape, gap } = r.word(at);
    if (shape === 'lower' || text.length < 5 || r.isInCode(at) || at === 0) return false;
    const isLast = at === r.length - 1;
    if (shape === 'upper')
      return text.length > 5 && /[-/(^]/.test(gap) && gap !== '-' && (isLast || r.word(at + 1).gap.startsWith(')'));
    if (r.text(at - 1) === 'of' || /[A-Z]/.test(r.word(at).typed.slice(1))) return false;
    const before = r.word(at - 1).shape;
    return gap === ' ' || gap === '_' ? before === 'lower' || before === 'upper' : /[-/(]/.test(gap) && isLast;
  }

  /** Whether an unlisted word after a name is, by its form, a verb, an acronym or the start of the next clause. */
  #isBeyondName(at: number, from: number): boolean {
    const r = this.#classified;
    const { text, shape, gap } = r.word(at);
    if (at < from) return false;
    if (shape !== 'title' && /.{4}(?:ated|ized|ised|tion|sion|ous|ness)$/.test(text)) return true;
    if (shape === 'upper' && text.length > 2 && !/[aeiouy]/.test(text) && !r.isJoined(at)) return true;
    const isComplete = r.kind(from) === 'letter' || TITLES.has(r.text(from - 1));
    return gap.startsWith(',') && isComplete && (shape === 'lower' || r.kind(at) === 'eponym');
  }

  /** Whether the word on one side of a name belongs to it. */
  #continues(at: number, from: number): boolean {
    const r = this.#classified;
    const { text, shape } = r.word(at);
    const later = Math.max(at, from);
    const { gap } = r.word(later);
    const isInverted = /^, ?$/.test(gap);
    if (shape === 'number' || !(r.isJoined(later) || isInverted)) return false;
    if (r.isPossessive(at)) return at > from;
    if (this.#terms.has(at) && !PARTICLES.has(text) && (gap.includes('_') || !GIVEN_NAMES.has(r.text(from))))
      return false;
    if (this.#isInitial(at)) {
      if (r.word(at + 1).gap.startsWith('.') || r.word(at + 1).gap === "'") return !isInverted || at > from;
      if (/^[ctl]$/.test(text) && /^spine/.test(r.text(at + 1))) return false;
      const isSide =
        /^[lrwxa]$/.test(text) &&
        (at > from
          ? r.kind(at + 1) === 'ordinary' && r.isJoined(at + 1)
          : r.kind(at - 1) === 'ordinary' && !STRONG_CUES.has(r.text(at - 1)) && !TITLES.has(r.text(at - 1)));
      return !isSide && (!isInverted || at > from) && (shape === 'upper' || r.word(from).shape === 'lower');
    }
    if (DEGREES.has(text) || TITLES.has(text)) return false;
    if (PARTICLES.has(text) && !isInverted) {
      return at < from
        ? shape !== 'lower' ||
            /^(?:van|von|der|den)$/.test(text) ||
            r.isStruck(at - 1) ||
            r.kind(at - 1) === 'name' ||
            TITLES.has(r.text(at - 1))
        : r.isNameOrUnknown(at + 1) && r.word(at + 1).shape !== 'lower';
    }
    const isAlike = shape === r.word(from).shape || r.kind(from) === 'letter' || PARTICLES.has(r.text(from));
    if (r.isNameOrUnknown(at) && !isListedName(text) && this.#isBeyondName(at, from)) return false;
    if (r.isNameOrUnknown(at))
      return !isEponymAt(r, at) && (isAlike || shape !== 'lower') && !(r.isInCode(at) && text.length < 4);
    if (!this.#couldBeName(at) || !isAlike || JOINING.has(text)) return false;
    if (shape === 'title' && !CLINICAL.has(text) && !/^(?:head|hand|foot|back)$/.test(text)) return true;
    return at > from
      ? GIVEN_NAMES.has(r.text(from)) && !TECHNIQUE.has(text) && !/^(?:head|hand|foot|back|bone)$/.test(text)
      : GIVEN_NAMES.has(text) && text !== 'ray';
  }

  #strikeAround(at: number): void {
    const r = this.#classified;
    let [first, last] = [at, at];
    while (at - first < LONGEST_NAME && this.#continues(first - 1, first)) first--;
    while (last - at < LONGEST_NAME && this.#continues(last + 1, last)) last++;
    while (at - first < 2 * LONGEST_NAME && isTitle(r.word(first - 1)) && r.word(first).gap.length <= 2) first--;
    if (DEGREES.has(r.text(last + 1)) && r.word(last + 1).gap.length <= 2) last++;
    r.passage.strikeWords(first, last);
  }
}
