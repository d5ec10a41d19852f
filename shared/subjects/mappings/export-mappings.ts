import type { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { stringify } from 'csv-stringify';
import { MAPPING_KINDS } from '../../deid/pseudonyms/mapping.ts';
import { isDerivedPatientId } from '../../deid/pseudonyms/pseudonymizer.ts';
import { lookupIn } from '../lists/subject-list.ts';
import { writeCell } from '../spreadsheets/cells.ts';
import { TABLE_HEADING } from '../spreadsheets/columns.ts';
import type { ExportFormat } from './export-formats.ts';
import type { MappingStore } from './mapping-store.ts';
import { isOffsetRow } from './offset-rows.ts';

type Cells = readonly (string | number | undefined)[];

interface Layout {
  readonly heading: readonly string[];
  /** Excel reads UTF-8 only behind a byte-order mark. */
  readonly bom: boolean;
  rows(store: MappingStore): AsyncIterable<Cells>;
}

/** As CBIIT/MIDI_validation_script reads both of its mapping files. */
const MIDI = { heading: ['id_old', 'id_new'], bom: false };

const LAYOUTS: Record<ExportFormat, Layout> = {
  table: {
    heading: TABLE_HEADING,
    bom: true,
    async *rows(store) {
      for await (const cells of LAYOUTS.subjects.rows(store)) yield ['subject', ...cells];
      for await (const row of store.rows(MAPPING_KINDS)) yield [row.kind, row.source, row.qualifier, row.pseudonym, ''];
    },
  },
  subjects: {
    heading: ['patient_id', 'issuer', 'subject_id', 'date_offset'],
    bom: true,
    async *rows(store) {
      const { subjects } = await store.subjectList();
      for (const row of subjects) yield [row.patientId, row.issuer, row.subjectId, row.dateOffset];
    },
  },
  'midi-patients': {
    ...MIDI,
    // The scorer takes one new ID for a patient, so an ID from a list or a rule wins over the derived pseudonym.
    async *rows(store) {
      const { subjects, revision } = await store.subjectList();
      const lookup = lookupIn(subjects);
      for await (const { source, qualifier, pseudonym } of store.rows(['patient'])) {
        if (!source || !isDerivedPatientId(pseudonym) || isOffsetRow({ qualifier })) continue;
        const subject = await lookup(source, qualifier);
        const given = (await store.bySource('patient', source))
          .filter((row) => row.qualifier === qualifier && row.pseudonym !== pseudonym)
          .map((row) => row.pseudonym);
        const current = revision === 0 ? given[0] : given.find((id) => id === subject?.subjectId);
        yield [source, current ?? pseudonym];
      }
    },
  },
  'midi-uids': {
    ...MIDI,
    async *rows(store) {
      for await (const row of store.rows(['study', 'series', 'instance'])) {
        if (row.source) yield [row.source, row.pseudonym];
      }
    },
  },
};

/** Streams a project's mappings as CSV, and gives the number of rows. */
export async function exportMappings(store: MappingStore, format: ExportFormat, output: Writable): Promise<number> {
  const { heading, bom, rows } = LAYOUTS[format];
  let count = 0;
  async function* records() {
    yield heading;
    for await (const cells of rows(store)) {
      count++;
      yield cells.map((cell) => (typeof cell === 'string' ? writeCell(cell) : cell));
    }
  }
  await pipeline(records, stringify({ bom, record_delimiter: 'windows', quoted_match: /[\r\n;\t]/ }), output);
  return count;
}
