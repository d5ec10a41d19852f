import { createHash } from 'node:crypto';
import { Dataset } from '../dicom/dataset.ts';
import { ITEM } from '../dicom/delimiters.ts';
import type { DicomObject } from '../dicom/dicom-object.ts';
import { Tag } from '../dicom/dictionary.ts';
import { EXPLICIT, Syntax } from '../dicom/transfer-syntax.ts';
import { uuidAsUid } from '../dicom/values.ts';
import { ElementWriter } from '../dicom/write/element-writer.ts';
import { fileHeader } from '../dicom/write/write-dicom.ts';
import { keysOf } from './record-keys.ts';
import { MEDIA_DIRECTORY, PATIENT, PRIVATE, type RecordType, recordTypeOf, SERIES, STUDY } from './record-types.ts';

interface Entry {
  /** Its component of a File ID: at most eight capitals and digits, PS3.10 8.2 and 8.5. */
  readonly name: string;
  /** Already encoded, so that the instance's header need not stay in memory. */
  readonly keys: Buffer;
  readonly children: Entries;
  offset: number;
}
type Entries = Map<string, Entry>;

/** An item's header, two offsets and the in-use flag. */
const LINK_BYTES = 8 + 12 + 10 + 12;
const IN_USE = 0xffff;

function encode(dataset: Dataset, before?: (writer: ElementWriter) => void): Buffer {
  const writer = new ElementWriter(EXPLICIT);
  before?.(writer);
  for (const element of dataset.elements) writer.write(element);
  return Buffer.concat(writer.take() as Buffer[]);
}

const uidFrom = (...parts: readonly (string | Buffer)[]) =>
  uuidAsUid(parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest());

function entryIn(entries: Entries, id: string, letter: string, keys: (name: string) => Dataset): Entry {
  const name = letter + String(entries.size + 1).padStart(7, '0');
  const entry = entries.get(id) ?? { name, keys: encode(keys(name)), children: new Map(), offset: 0 };
  entries.set(id, entry);
  return entry;
}

/** Each entry before its children, with the sibling that follows it. */
function* depthFirst(entries: Entries): Generator<[Entry, Entry | undefined]> {
  const siblings = [...entries.values()];
  for (const [index, entry] of siblings.entries()) {
    yield [entry, siblings[index + 1]];
    yield* depthFirst(entry.children);
  }
}

/** Collects instances into a DICOMDIR, PS3.3 F.3. The same instances in the same order give the same bytes. */
export class DicomdirWriter {
  readonly #root: Entries = new Map();
  readonly #allowsNewTypes: boolean;

  constructor(allowsNewTypes = false) {
    this.#allowsNewTypes = allowsNewTypes;
  }

  /** Gives the File ID under which the instance must be stored. */
  add({ dataset, transferSyntax }: DicomObject): string[] {
    const [sopClass, instance] = [dataset.text(Tag.SOPClassUID), dataset.text(Tag.SOPInstanceUID)];
    const type = recordTypeOf(sopClass, dataset.has(Tag.Rows), this.#allowsNewTypes);
    const parents = type.isTopLevel ? [] : this.#parentsOf(dataset);
    const folder = parents.map(({ name }) => name);
    const keys = (name: string) =>
      keysOf(type, dataset).assign({
        PrivateRecordUID: type === PRIVATE ? sopClass : undefined,
        ReferencedFileID: [...folder, name],
        ReferencedSOPClassUIDInFile: sopClass,
        ReferencedSOPInstanceUIDInFile: instance,
        ReferencedTransferSyntaxUIDInFile: transferSyntax,
      });
    return [...folder, entryIn(parents.at(-1)?.children ?? this.#root, `instance ${instance}`, 'I', keys).name];
  }

  bytes(fileSetId = ''): Buffer {
    const entries = [...depthFirst(this.#root)];
    const hash = entries.reduce((sum, [{ keys }]) => sum.update(keys), createHash('sha256'));
    const identity = Dataset.from({ SOPClassUID: MEDIA_DIRECTORY, SOPInstanceUID: uidFrom(hash.digest(), fileSetId) });
    const meta = fileHeader({ dataset: identity, transferSyntax: Syntax.explicit });
    const top = [...this.#root.values()];
    const head = () =>
      encode(
        Dataset.from({
          FileSetID: fileSetId,
          OffsetOfTheFirstDirectoryRecordOfTheRootDirectoryEntity: top[0]?.offset ?? 0,
          OffsetOfTheLastDirectoryRecordOfTheRootDirectoryEntity: top.at(-1)?.offset ?? 0,
          FileSetConsistencyFlag: 0,
        }),
      );
    const length = entries.reduce((sum, [{ keys }]) => sum + LINK_BYTES + keys.length, 0);
    const sequence = encode(new Dataset(), (writer) => writer.writeHeader(Tag.DirectoryRecordSequence, 'SQ', length));
    let offset = meta.length + head().length + sequence.length;
    for (const [entry] of entries) {
      entry.offset = offset;
      offset += LINK_BYTES + entry.keys.length;
    }
    const records = entries.flatMap(([{ keys, children }, next]) => {
      const links = Dataset.from({
        OffsetOfTheNextDirectoryRecord: next?.offset ?? 0,
        RecordInUseFlag: IN_USE,
        OffsetOfReferencedLowerLevelDirectoryEntity: children.values().next().value?.offset ?? 0,
      });
      return [encode(links, (writer) => writer.writeHeader(ITEM, undefined, LINK_BYTES - 8 + keys.length)), keys];
    });
    return Buffer.concat([meta, head(), sequence, ...records]);
  }

  #parentsOf(dataset: Dataset): Entry[] {
    const study = dataset.string(Tag.StudyInstanceUID) ?? uidFrom('study', dataset.text(Tag.SOPInstanceUID));
    const series = dataset.string(Tag.SeriesInstanceUID) ?? uidFrom('series', study);
    const keys = (type: RecordType) => (name: string) =>
      keysOf(type, dataset, { PatientID: name, StudyID: name, StudyInstanceUID: study, SeriesInstanceUID: series });
    // Without an ID, nothing says that two studies are of one patient.
    const patientId = dataset.string(Tag.PatientID);
    const patient = entryIn(this.#root, patientId ? `patient ${patientId}` : `study ${study}`, 'P', keys(PATIENT));
    const studyEntry = entryIn(patient.children, study, 'S', keys(STUDY));
    return [patient, studyEntry, entryIn(studyEntry.children, series, 'R', keys(SERIES))];
  }
}
