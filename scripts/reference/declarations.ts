import { join } from 'node:path';
import { SyntaxKind } from 'typescript/ast';
import { API, type Symbol as Declared, type Project, type Type } from 'typescript/sync';
import { code, described, table } from './markdown.ts';

const ROOT = join(import.meta.dirname, '../..');

/** A declaration or one of its properties, with its doc comment. */
export interface Field {
  readonly name: string;
  readonly comment: string;
  readonly defaultTag: string | undefined;
  /** As TypeScript writes it, without `undefined`. */
  readonly type: string;
  /** The type as JSON knows it, or the strings that are allowed. */
  readonly jsonType: string;
  readonly isList: boolean;
  /** The properties of an object, or of each object in a list. */
  members(): Field[];
}

/** Reads the source's types and doc comments through the compiler, which runs until `close`. */
export class Declarations {
  readonly #api = new API({ cwd: ROOT });
  readonly #project: Project;

  constructor() {
    const [project] = this.#api.createSnapshot({ openProjects: [join(ROOT, 'tsconfig.json')] }).getProjects();
    if (!project) throw new Error('tsconfig.json does not load');
    this.#project = project;
  }

  /** An exported type or interface. */
  type(file: string, name: string): Field {
    const symbol = this.#exported(file, name);
    return this.#field(symbol, this.#project.checker.getDeclaredTypeOfSymbol(symbol));
  }

  /** An exported constant. */
  value(file: string, name: string): Field {
    return this.#field(this.#exported(file, name));
  }

  close(): void {
    this.#api.close();
  }

  #exported(file: string, name: string): Declared {
    const { checker, program } = this.#project;
    const source = program.getSourceFile(join(ROOT, file));
    const module = source && checker.getSymbolAtLocation(source);
    const symbol = module && checker.getMemberInModuleExports(module, name);
    if (!symbol) throw new Error(`${file} does not export ${name}`);
    return symbol;
  }

  #field(symbol: Declared, declared = this.#project.checker.getTypeOfSymbol(symbol)): Field {
    const { checker } = this.#project;
    const type = checker.getNonNullableType(declared);
    const element = checker.isArrayType(type) && type.isTypeReference() ? checker.getTypeArguments(type)[0] : undefined;
    const item = element ?? type;
    return {
      name: symbol.name,
      comment: checker.getDocumentationCommentOfSymbol(symbol),
      defaultTag: checker.getJsDocTagsOfSymbol(symbol).find(({ name }) => name === 'default')?.text,
      type: checker
        .typeToString(type)
        .replace(/^readonly /, '')
        .replace(/^\{.*/s, 'object'),
      jsonType: `${element ? 'list of ' : ''}${this.#jsonType(item)}`,
      isList: element !== undefined,
      members: () =>
        (isRecord(item) ? ownFirst(checker.getPropertiesOfType(item)) : []).map((member) => this.#field(member)),
    };
  }

  #jsonType(type: Type): string {
    if (isRecord(type)) return 'object';
    const words = type.isUnionType() ? type.getTypes().filter((each) => each.isStringLiteralType()) : [];
    if (words.length > 0) return words.map(({ value }) => code(value)).join(', ');
    return this.#project.checker.typeToString(type);
  }
}

const isRecord = (type: Type) => type.isObjectType() || type.isIntersectionType();
const isFromInterface = ({ declarations }: Declared) => declarations[0]?.kind === SyntaxKind.PropertySignature;

/** The compiler lists what is spread into an object literal before the literal's own properties. */
const ownFirst = (members: readonly Declared[]) =>
  members.toSorted((a, b) => Number(isFromInterface(a)) - Number(isFromInterface(b)));

function jsonRows(parent: Field, prefix: string): string[][] {
  return parent.members().flatMap((field) => {
    const path = `${prefix}${field.name}`;
    const meaning = described(path, field.comment);
    const members = field.members();
    // A small record, such as a rectangle, is described as a whole.
    if (members.length > 0 && !members.some(({ comment }) => comment)) {
      const shape = code(`{ ${members.map(({ name }) => name).join(', ')} }`);
      return [[code(path), field.jsonType.replace('object', shape), meaning]];
    }
    return [[code(path), field.jsonType, meaning], ...jsonRows(field, `${path}${field.isList ? '[]' : ''}.`)];
  });
}

/** Every field of a JSON document, at any depth. */
export const jsonTable = (document: Field): string => table(['Field', 'Type', 'Meaning'], jsonRows(document, ''));
