import type { ClassifiedWords } from './classified-words.ts';
import { isEponymAt } from './eponyms.ts';
import { hasWordForm, isListedName } from './lexicon.ts';
import { JOINING } from './words/everyday.ts';
import { CLINICAL, TECHNIQUE } from './words/imaging.ts';
import { WordList } from './words/word-list.ts';

/** These name an institution together with almost anything. */
const HEADS = new WordList(`hospital hospitals hosp clinic clinics infirmary hospice university univ institute college
healthcare center centre ctr foundation trust associates klinik klinikum kliniken krankenhaus spital praxis universitatsklinikum
uniklinik hopital clinique chu institut clinica centro osp ospedale policlinico istituto instituto ziekenhuis sjukhus sykehus szpital
hastanesi больница клиника
hospitalier hospitalario klinika kliniek lasarett sjukhuset pflegeheim mvz ehpad chru policlinica poliklinik sanatorio`);
/** These do so only after a word that could be a name. */
const WEAK_HEADS =
  new WordList(`medical med health imaging radiology diagnostics general memorial regional community county
methodist baptist veterans partners group llc inc gmbh campus pavilion wing building practice nursing`);
/** Part of a name only beside one, and capitalised: elsewhere they are clinical words. */
const TRADES = new WordList(`
unit ortho orthopedic orthopedics orthopaedic orthopaedics pathology diagnostic maternity oncology cardiology urology
neurology neuroscience surgical physicians specialists services laboratory laboratories labs dental chiropractic rehab
rehabilitation pediatrics radiologie radiologia imagerie`);
/** These stand within a name, but never end one. */
const INNER = new WordList(
  'breast ridge spine vascular urgent care open advanced creek hill hills bay view springs point',
);
const QUALIFIERS =
  new WordList(`st saint royal national children childrens women womens city north south east west northern
southern eastern western central new mount mt valley lake river park grand great good holy sacred state teaching district
cancer heart eye sports family university va nhs san santa`);
const SAINTS = new WordList('st saint sankt ste san santa sao mount mt');
const LINKS = new WordList('bad an im of de del della di du la le los las am der des for');
const NO_NAME = new WordList(
  'outside other another local referring previous prior same outpatient fracture pain trauma',
);
const LONGEST_NAME = 5;
const UNSPACED =
  /[\u30a0-\u30ff\u3400-\u9fff\uac00-\ud7af]{2,10}(?:病院|医院|醫院|クリニック|병원|의원)|[\u3400-\u9fff]{2,4}(?:先生|医師|医生|様|さん)/g;
const COMPOUND = /.{3}(?:klinik|klinikum|krankenhaus|spital|ziekenhuis|sjukhuset|sykehus|hospitalet)$/;

const isGeneric = (text: string) => [HEADS, WEAK_HEADS, TRADES, QUALIFIERS].some((list) => list.has(text));

function isNaming(r: ClassifiedWords, at: number, isHeadSure: boolean): boolean {
  const { text, shape } = r.word(at);
  if (r.kind(at) === 'unknown' && shape === 'lower' && hasWordForm(text)) return false;
  if (r.isNameOrUnknown(at) && !isHeadSure && r.kind(at) === 'eponym' && !isListedName(text)) return false;
  if (r.isNameOrUnknown(at)) return isHeadSure || shape !== 'lower' || r.kind(at) === 'name';
  if (!isHeadSure || r.kind(at) !== 'ordinary') return false;
  if (QUALIFIERS.has(text) || WEAK_HEADS.has(text)) return shape !== 'lower';
  return shape === 'title' && at > 0 && ![JOINING, CLINICAL, TECHNIQUE, NO_NAME].some((list) => list.has(text));
}

function isAcronym(r: ClassifiedWords, at: number, head: number): boolean {
  return (
    r.word(at).shape === 'upper' &&
    r.word(head).shape === 'title' &&
    r.text(at).length <= 4 &&
    !isListedName(r.text(at))
  );
}

/** CH de Valmoray: a French or Spanish abbreviation that means something else without the link. */
function isAbbreviatedHead(r: ClassifiedWords, at: number): boolean {
  return (
    /^(?:CH|CHR|HU|CS)$/.test(r.word(at).typed) && /^(?:de|du|d)$/.test(r.text(at + 1)) && r.isNameOrUnknown(at + 2)
  );
}

function strikeAroundHead(r: ClassifiedWords, head: number): void {
  const isSure = HEADS.has(r.text(head)) || r.text(head) === 'home';
  const isLinked = (at: number) => r.isJoined(at) || r.word(at).gap === "' " || r.word(at).gap === ' & ';
  let [first, last, isNamed] = [head, head, false];
  for (let at = head - 1; head - at <= LONGEST_NAME && isLinked(at + 1); at--) {
    if (isNaming(r, at, isSure)) isNamed = true;
    else if (r.isPossessive(at) || (!isNamed && INNER.has(r.text(at)) && r.word(at).shape !== 'lower')) continue;
    else if (!isGeneric(r.text(at))) break;
    first = at;
  }
  const mayLead =
    (isSure || /^(?:radiologie|radiologia|imagerie)$/.test(r.text(head))) &&
    (!isNamed || LINKS.has(r.text(head + 1))) &&
    !/^(?:center|centre|ctr|trust|home)$/.test(r.text(head));
  for (let at = head + 1; at - head <= LONGEST_NAME && isLinked(at); at++) {
    if (
      r.isNameOrUnknown(at) &&
      (mayLead || (isNamed && isSure)) &&
      !isAcronym(r, at, head) &&
      (r.word(at).shape !== 'lower' || r.word(head).shape === 'lower')
    )
      isNamed = true;
    else if (mayLead && LINKS.has(r.text(at))) continue;
    else if (!isGeneric(r.text(at)) || (r.word(at).shape === 'lower' && r.word(head).shape !== 'lower')) break;
    last = at;
  }
  if (isNamed) r.passage.strikeWords(first, last);
}

/** Strikes out hospitals, clinics and practices that the object does not name itself. */
export function strikeInstitutions(r: ClassifiedWords): void {
  r.passage.strikeMatches(UNSPACED);
  for (let at = 0; at < r.length; at++) {
    const { text, shape } = r.word(at);
    if (HEADS.has(text) || WEAK_HEADS.has(text)) strikeAroundHead(r, at);
    else if (text === 'home' && /^(?:care|nursing|rest)$/.test(r.text(at - 1))) strikeAroundHead(r, at);
    else if (text === 'care' && r.text(at - 1) === 'urgent') strikeAroundHead(r, at);
    else if (TRADES.has(text) && shape !== 'lower') strikeAroundHead(r, at);
    else if (isAbbreviatedHead(r, at)) r.passage.strikeWords(at, at + 2);
    else if (r.kind(at) === 'unknown' && COMPOUND.test(text.slice(-20))) r.passage.strikeWords(at, at);
    else if (SAINTS.has(text) && !r.isInCode(at) && r.isJoined(at + 1) && r.isNameOrUnknown(at + 1)) {
      // ST is soft tissue too, and MT magnetisation transfer.
      const isSaint =
        shape === 'title' ||
        r.isPossessive(at + 2) ||
        isListedName(r.text(at + 1).replace(/s$/, '')) ||
        isListedName(r.text(at + 1));
      if (isSaint && !isEponymAt(r, at + 1)) r.passage.strikeWords(at, at + (r.isPossessive(at + 2) ? 2 : 1));
    }
  }
}

/** The town that stands in an address: between its street and its postcode, or after either. */
export function strikeTowns(r: ClassifiedWords): void {
  for (let at = 1; at < r.length; at++) {
    if (!r.isNameOrUnknown(at) || r.word(at).shape === 'lower' || !r.isStruck(at - 1) || !/^,? $/.test(r.word(at).gap))
      continue;
    if (r.kind(at) === 'eponym' && !isListedName(r.text(at))) continue;
    const before = r.text(at - 1);
    if (
      /^\d{4,5}$|^(?:street|st|road|rd|avenue|ave|lane|drive|blvd|way|court|terrace|close|hospital|clinic)$/.test(
        before,
      )
    ) {
      r.passage.strikeWords(at, at + +(r.isNameOrUnknown(at + 1) && r.isJoined(at + 1)));
    }
  }
}
