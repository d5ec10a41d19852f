import { createProgram } from '../../cli/program.ts';
import { configJsonSchema, configSchema } from '../../shared/config/schema/config-schema.ts';
import { code, codeList, described, page, table } from './markdown.ts';

/** The part of JSON Schema that the configuration uses. */
interface Schema {
  readonly type?: string | readonly string[];
  readonly description?: string;
  readonly const?: unknown;
  readonly enum?: readonly string[];
  readonly minimum?: number;
  readonly maximum?: number;
  readonly items?: Schema;
  readonly anyOf?: readonly Schema[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | false;
}

/** Headings for the objects inside lists and maps, by the setting that first has them. */
const HEADINGS: Readonly<Record<string, string>> = {
  when: 'Conditions',
  pipeline: 'Pipeline entries',
  pipelines: 'Named pipelines',
};
const headingOf = (name: string) => HEADINGS[name] ?? name.replace(/^./, (first) => first.toUpperCase());

const propertiesOf = (schema: Schema) => Object.entries(schema.properties ?? {});
const shapeOf = (schema: Schema) => Object.keys(schema.properties ?? {}).join();

function objectWithin({ items, additionalProperties, anyOf = [] }: Schema): Schema | undefined {
  const inner = [items, additionalProperties, ...anyOf].filter((schema) => typeof schema === 'object');
  return inner.map((schema) => (schema.properties ? schema : objectWithin(schema))).find(Boolean);
}

/** Each kind of object that a list or a map holds, once, by its heading. */
function sectionsOf(schema: Schema, sections = new Map<string, Schema>()): Map<string, Schema> {
  for (const [name, property] of propertiesOf(schema)) {
    const object = objectWithin(property);
    if (object && ![...sections.values()].some((known) => shapeOf(known) === shapeOf(object)))
      sections.set(headingOf(name), object);
    sectionsOf(object ?? property, sections);
  }
  return sections;
}

function valuesOf(schema: Schema, sections: ReadonlyMap<string, Schema>): string {
  const object = objectWithin(schema);
  const [heading] = [...sections].find(([, known]) => object && shapeOf(known) === shapeOf(object)) ?? [];
  if (heading) return `see [${heading}](#${heading.toLowerCase().replaceAll(' ', '-')})`;
  if (schema.const !== undefined) return codeList([schema.const]);
  if (schema.enum) return codeList(schema.enum);
  if (schema.items) return `list of ${valuesOf(schema.items, sections)}`;
  if (schema.anyOf) return schema.anyOf.map((each) => valuesOf(each, sections)).join(', or ');
  if (schema.minimum !== undefined) return `${schema.minimum} to ${schema.maximum}`;
  if (schema.type === 'boolean') return codeList([true, false]);
  if (schema.type === 'object') return 'map';
  return schema.type === 'number' ? 'number' : 'text';
}

interface Setting {
  readonly path: string;
  readonly schema: Schema;
  readonly fallback: unknown;
}

function settingsOf(parent: Schema, defaults: object, prefix = ''): Setting[] {
  return propertiesOf(parent).flatMap(([name, schema]) => {
    const [path, fallback] = [`${prefix}${name}`, Reflect.get(defaults, name)];
    return schema.properties ? settingsOf(schema, fallback, `${path}.`) : [{ path, schema, fallback }];
  });
}

export function settingsPage(): string {
  const root: Schema = JSON.parse(configJsonSchema());
  const sections = sectionsOf(root);
  const run = createProgram().commands.find((command) => command.name() === 'run');
  const flagOf = (path: string) => {
    const flag = `--${path.replace(/\.|(?=[A-Z])/g, '-').toLowerCase()}`;
    // A repeatable flag is named in the singular.
    return run?.options.find(({ long }) => long === flag || `${long}s` === flag)?.long ?? [];
  };
  const rows = settingsOf(root, configSchema.parse({})).map(({ path, schema, fallback }) => [
    code(path),
    codeList([flagOf(path)].flat()),
    valuesOf(schema, sections),
    codeList([fallback ?? []].flat()),
    described(path, schema.description),
  ]);
  return page('Settings', 'the schema in shared/config', [
    'The settings of a [configuration file](../rules.md), and the flags of `airlock run` that override them. All are optional.',
    table(['Setting', 'Flag', 'Values', 'Default', 'Meaning'], rows),
    ...[...sections].flatMap(([heading, object]) => [
      `## ${heading}`,
      table(
        ['Key', 'Values', 'Meaning'],
        propertiesOf(object).map(([name, schema]) => [
          code(name),
          valuesOf(schema, sections),
          described(`${heading}: ${name}`, schema.description),
        ]),
      ),
    ]),
  ]);
}
