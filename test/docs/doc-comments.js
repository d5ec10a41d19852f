import { join } from 'node:path';
import { API, SymbolFlags } from 'typescript/sync';

const ROOT = join(import.meta.dirname, '../..');
const HIDDEN_METHOD = /^(async )?#|^(protected|private)\b/;

const isOwn = (symbol) => symbol.declarations.some(({ path }) => !path.includes('/node_modules/'));

function describe(checker, name, symbol, isCallable) {
  const tags = checker.getJsDocTagsOfSymbol(symbol);
  return {
    name,
    isCallable,
    text: checker.getDocumentationCommentOfSymbol(symbol),
    hasThrows: tags.some((tag) => tag.name === 'throws'),
    examples: tags.filter((tag) => tag.name === 'example').map(({ text }) => /```ts\n(.*)```/s.exec(text)[1]),
  };
}

function isPublicMethod(symbol) {
  if (!(symbol.flags & SymbolFlags.Method) || !isOwn(symbol)) return false;
  return !HIDDEN_METHOD.test(symbol.declarations[0].resolve().getText());
}

/** The doc comment of each export of an entry point, and of each public method of the classes among them. */
export function docComments(...entries) {
  const api = new API({ cwd: ROOT });
  try {
    const [{ program, checker }] = api.createSnapshot({ openProjects: [join(ROOT, 'tsconfig.json')] }).getProjects();
    const modules = entries.map((entry) => checker.getSymbolAtLocation(program.getSourceFile(join(ROOT, entry))));
    return modules
      .flatMap((module) => checker.getExportsOfModule(module))
      .flatMap((alias) => {
        const symbol = alias.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(alias) : alias;
        const value = symbol.flags & SymbolFlags.Value ? checker.getTypeOfSymbol(symbol) : undefined;
        const isClass = Boolean(symbol.flags & SymbolFlags.Class);
        const isCallable = isClass || (value !== undefined && checker.getSignaturesOfType(value, 0).length > 0);
        const methods = (isClass ? [value, checker.getDeclaredTypeOfSymbol(symbol)] : [])
          .flatMap((type) => checker.getPropertiesOfType(type))
          .filter(isPublicMethod);
        return [
          describe(checker, alias.name, symbol, isCallable),
          ...methods.map((method) => describe(checker, `${alias.name}.${method.name}`, method, true)),
        ];
      });
  } finally {
    api.close();
  }
}
