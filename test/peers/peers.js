import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readDicom } from '../../shared/dicom/read/read-dicom.ts';
import { TRANSFER_SYNTAX_NAMES } from '../../shared/pixels/transcode/targets.ts';
import { samplesOf } from '../support/images.js';

export const SYNTAXES = TRANSFER_SYNTAX_NAMES.filter((name) => name !== 'keep');

const PYTHON = join(import.meta.dirname, '../../.cache/peers/bin/python');
/** The free dcmtk has no JPEG 2000 or JPEG XL. */
const DCMTK_PROGRAMS = {
  explicit: 'dcmconv',
  implicit: 'dcmconv',
  deflate: 'dcmconv',
  rle: 'dcmdrle',
  'jpeg-lossless': 'dcmdjpeg',
  'jpeg-baseline': 'dcmdjpeg',
  'jpeg-ls': 'dcmdjpls',
  'jpeg-ls-near': 'dcmdjpls',
};

const succeeds = (command, ...args) => spawnSync(command, args).status === 0;

/** dcmtk writes an uncompressed file, which the product reads. Any warning counts as a failure. */
async function decodeWithDcmtk(path, syntax) {
  const plain = `${path}.plain`;
  const { status, stderr, error } = spawnSync(DCMTK_PROGRAMS[syntax], ['+te', path, plain], { encoding: 'utf8' });
  if (status !== 0 || stderr) return String(error ?? stderr);
  return (await samplesOf(await readDicom(readFileSync(plain)))).flatMap((samples) => [...samples]);
}

/** Other people's decoders. `decode` gives for each file all its samples, interleaved, or an error as text. */
export const PEERS = [
  {
    name: 'dcmtk',
    howToInstall: 'apt install dcmtk',
    isInstalled: [...new Set(Object.values(DCMTK_PROGRAMS))].every((program) => succeeds(program, '--version')),
    syntaxes: Object.keys(DCMTK_PROGRAMS),
    decode: (paths, syntax) => Promise.all(paths.map((path) => decodeWithDcmtk(path, syntax))),
  },
  {
    name: 'pydicom',
    howToInstall: 'see test/peers/requirements.txt',
    isInstalled: succeeds(PYTHON, '-c', 'import imagecodecs, libjpeg, openjpeg, pydicom, pylibjpeg'),
    syntaxes: SYNTAXES,
    decode: (paths) =>
      JSON.parse(execFileSync(PYTHON, [join(import.meta.dirname, 'decode.py'), ...paths], { maxBuffer: 2 ** 26 })),
  },
];
