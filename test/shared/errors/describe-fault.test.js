import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { CloudError, ObjectGoneError } from '../../../shared/aws/errors.ts';
import { DicomError } from '../../../shared/dicom/errors.ts';
import { ConfigError } from '../../../shared/errors/config-error.ts';
import {
  describeErrorType,
  describeFault,
  describeLocalFault,
  fullFolderOf,
} from '../../../shared/errors/describe-fault.ts';
import { NewerFormatError } from '../../../shared/errors/format-version.ts';
import { MachineFault, OUT_OF_MEMORY } from '../../../shared/errors/machine-fault.ts';
import { FOREIGN_FILE, ForeignFileError } from '../../../shared/local/output/foreign-file.ts';
import { workspace } from '../../support/workspace.js';

const NAME = 'Marrowgate';
const errorWith = (fields) => Object.assign(new Error(`${NAME}/1.dcm`), fields);
const sqliteError = (errstr) => errorWith({ code: 'ERR_SQLITE_ERROR', errstr });

function missingFileError() {
  try {
    return readFileSync(workspace().path(NAME));
  } catch (error) {
    return error;
  }
}

describe.each([
  ['describeFault', describeFault],
  ['describeLocalFault', describeLocalFault],
])('%s', (_, describing) => {
  it.each([CloudError, ObjectGoneError, NewerFormatError])('shows the message of %o, and not its cause', (Type) => {
    expect(describing(new Type('Written here', { cause: errorWith({ code: 'ENOMEM' }) }))).toBe('Written here');
  });

  it.each([
    ['a ConfigError', () => new ConfigError(`${NAME} does not exist.`)],
    ['a DicomError', () => new DicomError('malformed', NAME)],
    ['a ForeignFileError', () => new ForeignFileError(`${NAME}/1.dcm`)],
    ['an error of the file system', missingFileError],
    ['an error of SQLite', () => sqliteError('constraint failed')],
    ['an error of the SDK', () => errorWith({ name: 'NoSuchKey', Key: NAME })],
    ['an error that only has the name of a safe one', () => errorWith({ name: 'CloudError' })],
    ['an error whose cause is safe', () => errorWith({ cause: new CloudError('Written here') })],
    ['a lack of memory', () => new Error(`out of memory in ${NAME}`)],
    ['a path as a name and a code', () => errorWith({ name: `${NAME}/1.dcm`, code: `${NAME}/1.dcm` })],
    ['a message that looks like a stack', () => new Error(`failed\n    at ${NAME} (1.dcm)`)],
    ['a thrown string', () => NAME],
    ['a thrown object', () => ({ message: NAME })],
    ['nothing', () => undefined],
  ])('quotes nothing from %s', (_, make) => {
    const text = describing(make());
    expect(text).not.toBe('');
    expect(text).not.toContain(NAME);
  });
});

it.each([
  [missingFileError, 'no such file or directory (ENOENT in open)'],
  [() => sqliteError('database is locked'), 'the state could not be written: database is locked'],
  [() => errorWith({ cause: errorWith({ code: 'ENOMEM' }) }), OUT_OF_MEMORY],
  [() => new MachineFault('deface.py was killed'), 'deface.py was killed'],
  [() => new ForeignFileError(NAME), FOREIGN_FILE],
])("puts a fault of the machine into words on the operator's machine only: %#", (make, words) => {
  const error = make();
  expect(describeLocalFault(error)).toBe(words);
  expect(describeFault(error)).toBe(describeErrorType(error));
});

it('gives the type, the code and the throwing function, even of a safe error', () => {
  const readPage = () => Object.assign(new CloudError('Written here'), { code: 'E_PAGE' });
  expect(describeErrorType(readPage())).toBe('CloudError E_PAGE in readPage');
});

it.each([
  [errorWith({ errno: -28, code: 'ENOSPC', syscall: 'write' }), 'output'],
  [sqliteError('database or disk is full'), 'state'],
  [sqliteError('database is locked'), undefined],
])('tells from a description which folder is full: %#', (error, folder) => {
  expect(fullFolderOf(describeLocalFault(error))).toBe(folder);
});
