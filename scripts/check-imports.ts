// Fails where an import points against the layers, an operation goes round the ports, or files import each other in a circle.
import { globSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

/** From the bottom. A folder may import from itself and from the layers below its own. */
const LAYERS = [
  ['shared/errors'],
  ['shared/dicom', 'shared/io'],
  ['shared/deid', 'shared/pixels'],
  ['shared/series', 'shared/steps', 'shared/dicomdir'],
  ['shared/outcomes'],
  ['shared/config', 'shared/archives'],
  ['shared/redaction', 'shared/subjects'],
  ['shared/engine'],
  ['shared/release'],
  ['shared/decisions'],
  ['shared/aws', 'shared/local'],
  ['shared/api', 'review'],
  ['cli', 'functions', 'infra'],
];
const MAY_USE_AWS = ['shared/aws', 'functions', 'infra'];
const AWS_PACKAGE = /^(@aws-|aws-|@middy\/|@smithy\/|cdk-nag|constructs$)/;
/** These reach the tables only through the ports, which `shared/aws/deployment` and `shared/local/project` open. */
const ABOVE_THE_PORTS = /^(cli|shared\/(aws|local)\/operations)\//;
const TABLE_MODULE = /^(shared\/(aws\/dynamo|local\/state)\/|@aws-sdk\/.*dynamodb|@photostructure\/sqlite|node:sqlite)/;
/** A runtime, a deployment and a run hand out their tables without an import. */
const TABLE_ACCESS = /\.table\(|\.database\b|\b(?:SELECT|PRAGMA|INTO|DELETE FROM|UPDATE \w+ SET) /;
/** Imports of types and imports on demand count too: a reader has to follow them just the same. */
const IMPORT = /(?:\bfrom\s+|\bimport\s*\(?\s*|\brequire\(\s*)['"]([^'"\n]+)['"]/g;
/** An example in a doc comment imports as a user would. */
const DOC_LINE = /^\s*\* .*$/gm;

const folderOf = (path: string) => LAYERS.flat().find((folder) => path.startsWith(`${folder}/`));
const layerOf = (folder: string) => LAYERS.findIndex((layer) => layer.includes(folder));
const isRelative = (specifier: string) => specifier.startsWith('.');
const targetOf = (file: string, specifier: string) => posix.join(posix.dirname(file), specifier);

const specifiersIn = (file: string) =>
  [...readFileSync(file, 'utf8').replace(DOC_LINE, '').matchAll(IMPORT)].map(([, specifier = '']) => specifier);

function layerFaults(file: string, specifiers: readonly string[]): string[] {
  const from = folderOf(file);
  if (!from) return file.startsWith('examples/') ? [] : [`${file} is in no layer`];
  const isAllowed = (specifier: string) => {
    if (!isRelative(specifier)) return !AWS_PACKAGE.test(specifier) || MAY_USE_AWS.includes(from);
    const to = folderOf(targetOf(file, specifier));
    return to !== undefined && (to === from || layerOf(to) < layerOf(from));
  };
  return specifiers.filter((specifier) => !isAllowed(specifier)).map((specifier) => `${file} imports ${specifier}`);
}

function portFaults(file: string, specifiers: readonly string[]): string[] {
  if (!ABOVE_THE_PORTS.test(file)) return [];
  const modules = specifiers.map((specifier) => (isRelative(specifier) ? targetOf(file, specifier) : specifier));
  const uses = [
    ...modules.filter((name) => TABLE_MODULE.test(name)),
    ...(TABLE_ACCESS.exec(readFileSync(file, 'utf8')) ?? []),
  ];
  return uses.map((use) => `${file} goes round the ports: ${use.trim()}`);
}

function circlesIn(imports: ReadonlyMap<string, readonly string[]>): string[] {
  const circles: string[] = [];
  const done = new Set<string>();
  function visit(file: string, trail: readonly string[]): void {
    if (trail.includes(file)) circles.push(`A circle: ${[...trail.slice(trail.indexOf(file)), file].join(' > ')}`);
    else if (!done.has(file)) {
      const targets = (imports.get(file) ?? []).filter(isRelative).map((specifier) => targetOf(file, specifier));
      for (const target of new Set(targets)) visit(target, [...trail, file]);
      done.add(file);
    }
  }
  for (const file of imports.keys()) visit(file, []);
  return circles;
}

const files = globSync('{shared,review,cli,functions,infra,examples}/**/*.{ts,js}', { exclude: ['**/node_modules'] });
const imports = new Map(files.map((file) => [file.replaceAll('\\', '/'), specifiersIn(file)]));
const faults = [
  ...[...imports].flatMap(([file, specifiers]) => [...layerFaults(file, specifiers), ...portFaults(file, specifiers)]),
  ...circlesIn(imports),
];
console.log(faults.length > 0 ? faults.join('\n') : `Imports point one way in ${files.length} files`);
process.exitCode = faults.length > 0 || files.length === 0 ? 1 : 0;
