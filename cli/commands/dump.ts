import type { Command } from 'commander';
import { printJson, printLines, warn } from '../terminal/terminal.ts';

export function defineDump(program: Command): void {
  program
    .command('dump')
    .description("print a file's attributes")
    .argument('<file>', 'a DICOM file')
    .option('--json', 'print DICOM JSON, without the file meta and the pixel data')
    .action(dump);
}

async function dump(path: string, flags: { json?: boolean }): Promise<void> {
  const { withNamedFile } = await import('../../shared/local/browse/named-file.ts');
  const { readDicom } = await import('../../shared/dicom/read/read-dicom.ts');
  const { datasetToJson } = await import('../../shared/dicom/json/to-json.ts');
  const { dumpText } = await import('../../shared/dicom/dump-text.ts');
  await withNamedFile(path, async (source) => {
    const file = await readDicom(source);
    if (flags.json) printJson(await datasetToJson(file.dataset));
    else printLines(dumpText(file));
    if (file.leniencies.size > 0) warn(`the file departs from the standard: ${[...file.leniencies].join(', ')}.`);
  });
}
