import type { ClassifiedWords } from './classified-words.ts';
import { isListedName } from './lexicon.ts';
import { EPONYMS } from './words/eponyms.ts';
import { GIVEN_NAMES } from './words/names.ts';
import { WordList } from './words/word-list.ts';

/** Nouns, such as fracture, before which even an unlisted word is taken for an eponym. */
const HEADS = new WordList(`
cyst cysts fracture fractures fx sign disease syndrome view views lesion tumor tumour palsy neuroma classification class
criteria grade score type angle method technique procedure pouch ligament ligaments canal esophagus oesophagus catheter
line rod rods maneuver manoeuvre position projection sarcoma lymphoma malformation deformity index node nodes shunt
repair operation biplane rule scale fat water vibe tse sequence stain trichrome diverticulum anomaly phenomenon triad
osteotomy fundoplication contracture formula zyste zeichen syndrom`);
/** These can also follow a patient's name, so they count only after a listed eponym. */
const WEAK_HEADS = new WordList(`
line test hernia valve drain tube point level stage staging grading reversal filter stent graft screw nail pin
wire plate frame prosthesis mechanical needle sheath balloon cell cells body bodies duct gland space triangle ulcer
abscess aneurysm ring tear injury esophagectomy oesophagectomy resection reconstruction conduit silver thickness depth
equation curve plot area fraktur arteritis thyroiditis`);
/** The same in the languages that put the name last. */
const LEADS = new WordList(`
maladie signe kyste syndrome fracture score classification stade signo quiste enfermedad sindrome fractura escala sinal
cisto doenca fratura segno cisti morbo malattia frattura ziekte cyste morbus`);
const PAIRS = new WordList(`
jackson-pratt hunt-hess ivor-lewis greulich-pyle salter-harris hill-sachs arnold-chiari mallory-weiss dandy-walker
lauge-hansen austin-moore kellgren-lawrence sturge-weber osler-weber danis-weber brown-sequard virchow-robin pierre-
marie charcot-marie marie-tooth parkinson-white reed-sternberg bloom-richardson swyer-james spetzler-martin monte-carlo
edwards-sapien smith-nephew smith-petersen bruce-protocol wright-giemsa ziehl-neelsen blake-pouch lund-mackay`);
const SIGNS = new WordList('murphy hawkins thompson');
const OWNERS = new WordList('care wife husband son daughter mother father patient pt request courtesy office behalf');
const LINKS = new WordList('de di van d');
const SCALES = new WordList('fisher clark mason stanford sanders crawford hawkins glasgow weber');

function followsLead(r: ClassifiedWords, at: number): boolean {
  return r.isJoined(at) && (r.text(at - 1) === 'morbus' || (LINKS.has(r.text(at - 1)) && LEADS.has(r.text(at - 2))));
}

/** Whether the word is half of a double eponym, such as Jackson-Pratt or Hunt and Hess. */
function isPaired(r: ClassifiedWords, at: number, step: 1 | -1): boolean {
  const other = at + (r.text(at + step) === 'and' ? 2 * step : step);
  const later = Math.max(at, other);
  if (PAIRS.has(`${r.text(Math.min(at, other))}-${r.text(later)}`)) return true;
  return (
    r.word(later).gap === '-' && EPONYMS.has(r.text(other)) && (!isListedName(r.text(other)) || isHead(r, later + 1))
  );
}

function isHead(r: ClassifiedWords, at: number): boolean {
  return r.isJoined(at) && (HEADS.has(r.text(at)) || WEAK_HEADS.has(r.text(at)));
}

/** Whether the words around a name show that it names a sign, device or method here, and not a person. */
export function isEponymAt(r: ClassifiedWords, at: number): boolean {
  const text = r.text(at);
  const next = at + (r.isPossessive(at + 1) ? 2 : 1);
  if (!EPONYMS.has(text) && r.kind(at) !== 'eponym') {
    const isVouched = r.isJoined(next) && HEADS.has(r.text(next)) && r.text(next + 1) !== 'clinic';
    return r.kind(at) === 'unknown' && (followsLead(r, at) || isVouched);
  }
  const isAfterGivenName = GIVEN_NAMES.has(r.text(at - 1)) && r.isJoined(at) && r.kind(at - 1) !== 'ordinary';
  if (isAfterGivenName) return isPaired(r, at, -1);
  if (followsLead(r, at) || isHead(r, next)) return true;
  if (r.text(at - 1) === 'of' && !OWNERS.has(r.text(at - 2))) return true;
  if (SCALES.has(text) && r.isJoined(next) && /^(?:[1-5abc]|i{1,3}|iv)$/.test(r.text(next)))
    return (
      !r.isStruck(next) && !r.word(next + 1).gap.startsWith('.') && (text === 'weber' || !/[abc]/.test(r.text(next)))
    );
  if (SIGNS.has(text) && /^(?:neg|pos)(?:ative|itive)?$/.test(r.text(next))) return true;
  if (PAIRS.has(`${text}-${r.text(next)}`)) return true;
  return isPaired(r, at, -1) || isPaired(r, at, 1);
}
