import { AFTER_COUNTER } from './measures.ts';
import type { Passage } from './passage.ts';

// Every repetition here has an upper bound, which keeps the time linear in the length of the text.
const raw = String.raw;
const anyOf = (words: string) => `(?:${words.trim().split(/\s+/).join('|').replaceAll('~', ' ')})`;
const word = (pattern: string) => raw`(?<![a-z\u0400-\u04ff])(?:${pattern})(?![a-z\u0400-\u04ff])`;

const FULL_MONTHS = `january february april june july august september october november december januar janner februar
maerz marz juni juli oktober dezember janvier fevrier avril juin juillet aout septembre octobre novembre decembre enero
febrero marzo abril junio julio agosto septiembre setiembre octubre noviembre diciembre gennaio febbraio aprile maggio
giugno luglio settembre ottobre dicembre janeiro fevereiro maio junho julho setembro outubro novembro dezembro januari
februari maart augustus augusti styczen stycznia luty lutego marzec marca kwiecien kwietnia czerwiec czerwca lipiec lipca
sierpien sierpnia wrzesien wrzesnia pazdziernika? listopada? grudzien grudnia ocak subat nisan mayis haziran temmuz
agustos eylul ekim kasim aralik (?:tammi|helmi|maalis|huhti|touko|kesa|heina|elo|syys|loka|marras|joulu)kuu(?:ta)?
(?:январ|феврал|апрел|июн|июл|сентябр|октябр|ноябр|декабр)[ья] марта? августа? ма[ияй]`;
const SHORT_MONTHS = `jan feb mar march apr may jun jul aug sept? oct nov dec mai okt dez mrz janv fevr? mars avr juil ene
abr mayo dic giu lug ott mag marco mei mrt maj maja mart marts`;
const UNITS = `mm[23]? cm[23]? ml cc mg mcg ug g kg lbs? kvp? kev mev mas ma ms msec s secs? min mins hz khz mhz hu gy cgy mgy
mgycm msv [kmg]?bq(?:ml)? [mu]ci iu units ppm bpm fps deg degrees mmhg mmol ng slices images views frames counts cts projections
mu px pixels x fx`;

interface Shape {
  readonly pattern: RegExp;
  /** Whether underscores are part of it, rather than spaces. */
  readonly isLiteral?: boolean;
  readonly sparesMeasures?: boolean;
}

/** A pattern's source. Doses, b-values, times and counters take some of these forms too. */
type Source = string | { readonly unlessMeasure: string };
const unlessMeasure = (source: string): Source => ({ unlessMeasure: source });
const textOf = (source: Source) => (typeof source === 'string' ? source : source.unlessMeasure);

const noUnit = () => raw`(?! ?(?:%|${anyOf(UNITS)}(?![a-z])(?!-ray)))`;
const notSetting = () =>
  raw`(?<!(?<![a-z])(?:b|bval|b.?values?|tr|te|ti|bw|fov|ww|wl|w|dlp|ctdi|venc|matrix|mas|prf|cpt|series|ser|se|image|img|im|x)[ =:-]{0,3})`;

function dates(): Source[] {
  // O-MAR and Smart MAR reduce metal artefacts.
  const month = raw`(?!(?<=(?<![a-z\d])(?:o-|smart ))mar(?![a-z]))${word(anyOf(`${FULL_MONTHS} ${SHORT_MONTHS}`))}`;
  const [d, m, year] = [raw`(?:[12]\d|3[01]|0?[1-9])`, '(?:1[0-2]|0?[1-9])', raw`(?:19\d\d|20[0-3]\d)`];
  const day = `${d}(?:st|nd|rd|th|er|o)?`;
  const start = raw`(?<!\d|\d[.:])`;
  const end = raw`(?!\d)${noUnit()}`;
  const notLevel = '(?<!(?<![a-z])(?:[ctlsb]|th))';
  const gap = '(?:[ ,./-]{1,3}(?:(?:of|de|del) )?)?';
  const time = raw`(?:[ ,@-]{1,3}(?:(?:at|um|a) )?(?:(?:[01]?\d|2[0-3])[:h][0-5]\d(?::[0-5]\d)?|(?:[01]\d|2[0-3])[0-5]\d)(?: ?[ap]m)?(?![\da-z])(?! ?o'?clock)${noUnit()})?`;
  const cue = word(
    anyOf(`on since from dated? dob dos born in of until before after prior priors previous prev compared? comparison
    vs seit vom am ab im depuis le du en desde el dal nel em year dx diagnosed lmp edd doi surgery injury injured fell seen admitted discharged done scanned onset biopsy last post s/p due`),
  );
  return [
    raw`${start}${notLevel}(?:${d}[./-]${m}|${m}[./-]${d})[./-]${year}(?!\d)${time}`,
    raw`${start}${notLevel}(?:${d}([./-])${m}\1|${m}([./-])${d}\2)\d\d${end}${time}`,
    raw`${start}${notLevel}(?<![a-z])(?:${d}[ ./-]{1,3}${m}|${m}[ ./-]{1,3}${d})[ ./-]{1,3}${year}${end}`,
    raw`${start}${year}[ ./-]{1,2}${m}[ ./-]{1,2}${d}(?:t\d\d[\d:.]{2,14}z?)?(?!\d)${time}`,
    raw`${start}${notLevel}[0-3]\d [0-3]\d \d\d(?! ?\d)${noUnit()}`,
    unlessMeasure(
      raw`${start}${notLevel}(?:${m}[/-]${year}|(?<!${AFTER_COUNTER}(?=\d\d ))(?:0[1-9]|1[0-2])[. ]${year}|${year}[/-]${m})${end}`,
    ),
    raw`${start}${notLevel}(?<!/)(?:0[1-9]/\d\d|[1-3]\d/0[1-9])(?!/)${end}`,
    raw`(?<=${cue}[ :]{1,2})(?:${m}/\d\d?|${d}/${m}|${d}\.${m}\.)(?!/| (?:pain|strength))${end}`,
    raw`${start}${notLevel}${day}${gap}${month}(?:${gap}'?(?:${year}|\d\d)${end}${time})?`,
    raw`(?!mag ?3|[a-z]{3} ?\d\.\d(?!\d))${month}${gap}(?:${day}(?![\da-z])${noUnit()}(?:${gap}(?:${year}|'?\d\d${end}))?|${year}|'?\d\d${end})`,
    `${start}${year}${gap}${month}(?:${gap}${day}${end})?`,
    // Scores and counts look the same, but have round denominators or say what they count.
    raw`${start}${notLevel}(?<![a-z/]|(?:gcs|mmse|moca|score|nodes?|cores?|slices?|images?|series|ribs?|fractions?|fx)[ :]{0,2})(?:${m}/(?:1[346-9]|2[1-9]|31)|(?:1[3-9]|2\d|3[01])/1[12])(?![\d/]|\.\d| (?:nodes?|cores?|lymph|ln|pos|weeks?|wks?))${noUnit()}`,
    raw`${start}${year}(?:0[1-9]|1[0-2])[0-3]\d${time}(?!\d)`,
    raw`(?<=${word('at')} |@ ?)0\d[0-5]\d(?![\da-z])${noUnit()}`,
    word(anyOf(FULL_MONTHS)),
    `(?<=${word('in|since|last|from|until|early|late|mid|next')}[ -])${word('march|may|jan|feb|apr|jun|jul|aug|sept?|nov|dec')}`,
    raw`${start}(?:\d{2,4} ?[年년] ?(?:\d\d? ?[月월] ?)?(?:\d\d? ?[日일])?|\d\d? ?[月월] ?\d\d? ?[日일])`,
    unlessMeasure(raw`${start}${notSetting()}${year}(?!\.\d)${end}`),
    raw`(?<= )'\d\d(?![\d'])`,
    raw`${start}(?:[01]?\d|2[0-3]):[0-5]\d(?::[0-5]\d(?: ?[ap]m)?| ?[ap]m)(?![\da-z])`,
    raw`(?<=(?:${word('at|um')}|@|${year}|/\d\d) {1,2})(?:[01]\d|2[0-3]):[0-5]\d(?!\d| ?(?:o'?clock|position))`,
  ];
}

function phoneNumbers(): Source[] {
  const phone = word(
    anyOf('tel phone ph fax call cell mobile pager pgr bleep beeper extn extension telefono? callback'),
  );
  return [
    raw`(?:\+|(?<![\d.])00)[1-9]\d{0,2}(?:[ ./()-]{0,3}\d){7,12}`,
    raw`(?<![\d.])(?:1[ .-])?(?:\(\d{3}\) ?|\d{3}[./-])\d{3}[ .-]\d{4}(?!\d)(?: ?(?:x|ext\.?) ?\d{1,5})?`,
    unlessMeasure(raw`(?<!\d)${notSetting()}\d{3} (?!\d00 \d\d00)\d{3} \d{3,4}${noUnit()}(?!\d)`),
    raw`(?<![\d.]|${AFTER_COUNTER}(?=\d\d ))\(?0[1-9](?:[ ./()-]{0,2}\d){7,11}(?!\d)`,
    raw`(?<!\d)\(\d{2,4}\) ?\d{3,5}[ -]?\d{4}`,
    unlessMeasure(raw`(?<![\d-])${notSetting()}\d{3}-(?!\d\d00)\d{4}(?!\d)${noUnit()}`),
    raw`(?<=${phone}[ .:#]{1,3})\d(?:[ .-]?\d){3,12}`,
  ];
}

function numbers(): Source[] {
  const label = word(
    anyOf(`mrn mr# id pid acc accession acct account ssn nhs chi dob npi sn s/n serial subject subj participant ticket
    order case chart policy insurance medicare medicaid passport licen[cs]e plate badge nhc dni ipp bsn fallnr patid
    ref req requisition visit# encounter specimen record claim member auth authorization jacket folder file mbi hicn urn nir
    dossier expediente fallnummer personnummer cpf crn barcode invoice voucher booking`),
  );
  const age = raw`(?:9\d|1[01]\d)`;
  const years = anyOf(`y/?o[mf]? y\\.o\\.? y[mf]? yrs? years? jahre? jahrige?[rn]? j ans anos anni jaar лет года?`);
  return [
    raw`(?<![\d.])\d{1,40}(?:\.\d{1,40}){3,40}(?::\d{2,5})?(?<=[\d.:]{8})`,
    raw`(?<!\d)\d{3}[ -]\d\d[ -]\d{4}(?!\d)`,
    unlessMeasure(
      raw`(?<![\d-])${notSetting()}(?![\d-]{0,20}00(?![\d]))\d{2,4}(?:[.-]\d{3,4}){2,4}(?:-\d\d)?(?!\d)${noUnit()}`,
    ),
    raw`(?<![a-z\d] ?(?=x))(?<![a-z])(?:ext[ .:]{0,2}|x)\d{4,5}(?!\d)|(?<=[a-z] )x\d{4,5}(?!\d)`,
    // Sn100 to Sn150 are tube voltages behind a tin filter.
    raw`(?<=${label}(?:[ .]{0,2}(?:no|nr|num|number))?[ .:#=-]{0,4})(?<!sn(?=1[0-5]0(?:kv)?(?![\da-z/-]| \d{3})))(?<![a-z]{9})(?:(?<![a-z])[a-z]{1,5}-?)?(?=[\da-z/-]{0,6}\d{3})\d[\da-z]{0,24}(?:[/-][\da-z]{1,12}){0,5}(?: \d{3,6}){0,3}(?![\da-z])${noUnit()}`,
    unlessMeasure(raw`(?<![\d.])${notSetting()}(?:\d{2,4}(?<!00) ){2,4}\d{4}(?<!00)(?!\d)${noUnit()}`),
    raw`(?:#[ ]?|(?<=${word('no|nr|num|number|nummer|numero')}[.:#°]{1,2} ?|${word('number|nummer')} |n° ?))(?=[\da-z/-]{0,12}\d{3}|\d\d-\d\d-)[\da-z]{1,24}(?:[/-][\da-z]{1,12}){0,5}(?![\da-z])${noUnit()}`,
    raw`(?<=${label}[ .:#=]{1,4})(?![ctls]\d\d?-)(?=(?:[a-z/-]{0,6}\d){3})[\da-z]{1,12}(?:[/-][\da-z]{1,12}){1,5}(?![\da-z])${noUnit()}`,
    raw`(?<=${label}(?: (?:no|nr|number))?[ .:#=]{1,4})[a-z]{2} \d{3,8}(?: \d{2,6}){1,3}(?![\da-z])${noUnit()}`,
    raw`(?<=${word('room|rm|zimmer|chambre')}[ .:#]{1,3})[a-z]?\d{3,4}[a-z]?(?![\da-z])`,
    raw`(?<![\da-z])\d[a-z][a-z\d]\d-?[a-z][a-z\d]\d-?[a-z]{2}\d\d(?![\da-z])`,
    raw`(?<![\da-z])(?:(?:[a-z]{0,3}\d{1,4}[a-z]?)-){1,3}[a-z]{1,3}\d{5,24}(?:-\d{1,8}){0,4}`,
    unlessMeasure(
      raw`(?<![a-z\d])(?!(?:[bxw]|tr|te|ti|bw|fov|dlp|venc|ww|bval|diff|dwi|dti|[pcgi]tv[pn]?)-?\d{4}(?!\d))[a-z]{1,6}(?:\d{0,4}-)?\d{4,24}(?:-\d{1,8}){0,4}(?<!x\d{4})(?!\d)${noUnit()}`,
    ),
    unlessMeasure(
      raw`(?<![a-z\d])(?:[a-z]{1,5}-?)?(?:\d{1,4}[/-]){0,3}(?<!\d\.)${notSetting()}\d{5,64}(?:[/-]\d{1,8}){0,4}(?!\d)${noUnit()}`,
    ),
    raw`(?<!(?<![\d.])\d{1,3}\.|\d)\d{7,64}|(?<![\d.])\d{6}(?!\d)${noUnit()}`,
    raw`(?<![a-z\d])(?:[a-z]{2,6}-)?\d{2,4}-0\d{2,4}(?!\d)`,
    unlessMeasure(raw`(?<![a-z\d])(?:sub|subj|pt|pat|site|[a-z]{2,6}(?=-0))-?\d{2,5}(?:-\d{1,5}){0,3}(?![\da-z])`),
    raw`(?<![\da-z])[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|(?<![\da-z])(?=[a-f]{0,8}\d)[\da-f]{12,128}(?![\da-z])`,
    raw`(?<![\da-z])(?:[a-z]{6}\d\d[a-z]\d\d[a-z]\d{3}[a-z]|[a-z]{2} ?\d\d \d\d \d\d ?[a-d])(?![\da-z])`,
    raw`(?<![\d.])(?<![a-z]-?)0?${age}(?=[ -]?${years}(?![a-z\d])| ?[歳岁세]|[mf](?![a-z\d])(?<!99m)| (?:fe)?male)`,
    raw`(?<=${word('aged?|alter|edad|eta')}[ :=]{0,3}(?:of )?)${age}(?!\d)`,
    `${word('(?:ninety|(?:one[ -])?hundred(?: and)?)(?:[ -][a-z]{3,5})?')}(?=[ -](?:years?|yo))|${word('nonagenarian|centenarian')}`,
  ];
}

function addresses(): string[] {
  const street = anyOf(`street avenue ave road boulevard blvd lane drive court place terrace parkway pkwy highway hwy
    crescent close square way gardens trail circle(?!~of)`);
  const name = raw`(?:(?!${word('mm|cm|ml|of|in|the|and|with|to|at|for|per|by|x|yo|views|days?|weeks?|months?|years?')})(?:[a-z][a-z'.-]{0,19}|\d{1,3}(?:st|nd|rd|th)) )`;
  const number = raw`(?<![a-z\d.-])\d{1,5}[a-z]?`;
  const flat = raw`${word('apt|apartment|suite|ste|flat')}[ .#]{1,3}\d{1,4}[a-z]?`;
  const state =
    anyOf(`al ak az ar ca co de fl ga hi il ia ks ky la me md ma mi mn ms mo mt ne nv nh nj nm ny nc nd oh ok
    or pa ri sc sd tn tx ut vt va wa wv wi wy dc`);
  return [
    raw`${number}(?! view),? ${name}{1,3}${street}(?![a-z])(?: [ns][ew](?![a-z]))?`,
    raw`(?<![a-z\d.-])\d{2,5}[a-z]? ${name}{1,3}(?:st|rd|ln|(?:dr|ct|pl)(?=\.?,))(?![a-z])`,
    raw`${word(`[a-z]{3,20} (?:street|avenue|boulevard|blvd|road(?! ?map| traffic| accident))`)}`,
    raw`${flat}|${word(raw`p\.? ?o\.? box|postfach|postbus`)} ?\d{1,6}`,
    raw`${word('(?:[a-z]{2,20}[ -]?)(?<!strasse )(?:strasse|str|gasse|weg|platz|allee|straat|laan|gracht|gatan|vagen|vej|veien|katu)')}\.? ?\d{1,4}[a-z]?(?![a-z\d])(?<!(?:con|in|di|de)str\.? ?\d{1,4})`,
    word('[a-z]{3,20}(?:strasse|straat)'),
    raw`${word('(?:am|an der|auf dem|im|zum) [a-z]{2,20}(?:weg|platz|markt|berg|hof|graben|ring|damm)')} \d{1,4}[a-z]?(?![a-z\d])`,
    raw`(?:${number},? )?${word('rue|calle|avenida|avda|rua|piazza|viale|chemin|carrer|ulica|paseo')}\.? (?:(?:de|du|des|la|le|del|da|do|dos|los) ){0,2}[a-z'-]{2,24}(?:(?: [a-z]{2,20}){0,2},? \d{1,4}(?!\d))?`,
    raw`${number},? (?:avenue|boulevard|bd|place|allee) (?:(?:de|du|des|la) ){0,2}[a-z'-]{2,24}`,
    raw`${word('via|corso')} (?:[a-z]{2,20},? ){1,2}\d{1,3}(?=,| \d{5}|$)`,
    raw`(?<![a-z\d])(?![ctls]\d\d? \d(?:mm|cm))[a-z]{1,2}\d[a-z\d]? \d(?!st|nd|rd|th|hr|ph|ax|ds|pt|gy|hz|sl|fx|yr|wh|bh|dt)[abd-hjlnp-uw-z]{2}(?![a-z\d])`,
    raw`(?<![a-z\d.])[1-9]\d{3}(?<!00)${noUnit()} ?[a-z]{2}(?= (?:amsterdam|rotterdam|utrecht|leiden|groningen|nijmegen|den haag))`,
    raw`(?<![a-z\d])(?!t[12][w])[a-z]\d[a-z] ?\d[a-z]\d(?![a-z\d])`,
    raw`(?:${word('[a-z]{3,20}')},? )?${word(state)},? \d{5}(?:-\d{4})?(?!\d)`,
  ];
}

const EMAIL = raw`(?<![a-z\d.%+'-])[\w.%+'-]{1,64}@[a-z][a-z\d-]{0,62}(?:\.[a-z\d-]{1,63}){0,8}`;

function networkAddresses(): string[] {
  const domains = 'com|org|net|edu|gov|info|io|local|health|(?:nhs|co|ac)\\.uk|de|fr|nl|ch|ca|au|eu|es|it';
  return [
    EMAIL,
    raw`(?<![a-z])[a-z.]{1,40} ?[([]at[)\]] ?[a-z\d.-]{1,63}(?: ?[([]dot[)\]] ?[a-z]{2,20}){0,4}`,
    raw`(?:(?:https?|s?ftp|file|smb)://|www\.)[^\s<>")]{1,2000}`,
    raw`(?<![a-z\d.-])(?:[a-z\d-]{1,63}\.){0,6}[a-z\d-]{4,63}\.(?:${domains})(?![a-z\d])(?:\.[a-z]{2})?(?:[:/][^\s<>")]{1,2000})?`,
    raw`(?<![a-z\d:])(?:(?:[\da-f]{1,4}:){5,7}|(?:[\da-f]{1,4}:){1,6}:(?:[\da-f]{1,4}:){0,5})[\da-f]{1,4}(?![a-z\d])`,
    raw`(?:(?<![a-z\d])[a-z]:\\|\\\\(?=[a-z])|/(?:home|users)/)\S{1,2000}`,
  ];
}

/** A subject's label among other BIDS entities. */
const BIDS_SUBJECT = raw`(?<![a-z\d])sub-[a-z\d]{1,40}(?=_(?:(?:ses|task|acq|run|dir|rec)-|t[12]w|bold))`;

let shapes: readonly Shape[] | undefined;

/** Strikes out what its form alone gives away: dates, numbers, ages, and postal and network addresses. */
export function strikeShapes(passage: Passage): void {
  shapes ??= [
    ...[...dates(), ...phoneNumbers(), ...numbers(), ...addresses()].map((source) => ({
      pattern: new RegExp(textOf(source), 'g'),
      sparesMeasures: typeof source !== 'string',
    })),
    ...[...networkAddresses(), BIDS_SUBJECT].map((source) => ({ pattern: new RegExp(source, 'g'), isLiteral: true })),
  ];
  for (const { pattern, isLiteral, sparesMeasures } of shapes)
    passage.strikeMatches(pattern, isLiteral ? passage.folded : passage.spaced, sparesMeasures);
}

let contacts: { phone: RegExp; email: RegExp } | undefined;

/** Strikes out phone numbers and e-mail addresses only. */
export function strikeContacts(passage: Passage): void {
  if (!/@|\d{4}|(?:\d\d\D{1,2}){3}/.test(passage.folded)) return;
  contacts ??= {
    phone: new RegExp([...phoneNumbers().map(textOf), raw`(?<![\da-z.])\d{10,11}(?![\da-z])`].join('|'), 'g'),
    email: new RegExp(EMAIL, 'g'),
  };
  passage.strikeMatches(contacts.phone, passage.spaced);
  passage.strikeMatches(contacts.email);
}
