// Reads what the package exports from the declarations in dist/.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { relative, resolve } from "node:path";

/** The compiler that API Extractor reads declarations with. The one that builds the project has no such library. */
export const ts = createRequire(import.meta.resolve("@microsoft/api-extractor"))("typescript");

const manifest = JSON.parse(readFileSync("package.json", "utf8"));
const typed = Object.entries(manifest.exports).filter(([, target]) => target.types);
// Without stable ordering, the order of a union depends on what the compiler was asked before.
const compilerOptions = { module: "nodenext", target: "es2023", skipLibCheck: true, strict: true, stableTypeOrdering: true };
const program = ts.createProgram(
  typed.map(([, { types }]) => resolve(types)),
  ts.convertCompilerOptionsFromJson(compilerOptions, ".").options,
);
export const checker = program.getTypeChecker();

const original = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);
const symbolAt = (name) => original(checker.getSymbolAtLocation(name));
const builtFileOf = (symbol) => relative("dist", symbol.declarations[0].getSourceFile().fileName).replaceAll("\\", "/");
const isOurs = (symbol) => symbol.declarations?.length > 0 && !builtFileOf(symbol).startsWith("..");
const commentOf = (symbol) => ts.displayPartsToString(symbol.getDocumentationComment(checker));
export const sourceOf = (symbol) => builtFileOf(symbol).replace(/\.d\.ts$/, ".ts");

/** The declaration that `typeof name` stands for, if it is one of this package. */
export function queriedBy(node) {
  const symbol = node && ts.isTypeQueryNode(node) ? symbolAt(node.exprName) : undefined;
  return symbol && isOurs(symbol) ? symbol : undefined;
}

/** The members of a namespace: a module that is exported whole, or an object such as `build`. Anything else has none. */
function membersOf(symbol) {
  if (symbol.flags & ts.SymbolFlags.ValueModule) return exportsOf(symbol);
  const type = symbol.flags & ts.SymbolFlags.Variable && symbol.valueDeclaration.type;
  if (type && ts.isTypeQueryNode(type)) return membersOf(symbolAt(type.exprName));
  if (!type || !ts.isTypeLiteralNode(type)) return [];
  return checker.getPropertiesOfType(checker.getTypeOfSymbol(symbol)).map((member) => {
    const target = queriedBy(member.valueDeclaration.type) ?? member;
    return { name: member.name, symbol: target, comment: commentOf(member) || commentOf(target), members: [] };
  });
}

/** The re-exports that lead to a declaration. */
function stepsTo(symbol) {
  return symbol.flags & ts.SymbolFlags.Alias
    ? [...symbol.declarations, ...stepsTo(checker.getImmediateAliasedSymbol(symbol))]
    : [];
}

function exportsOf(module) {
  return checker.getExportsOfModule(module).map((exported) => {
    const symbol = original(exported);
    const steps = stepsTo(exported);
    // The comment of `export * as name` stands on that statement.
    const statement = steps.find(ts.isNamespaceExport)?.parent;
    const comment = commentOf(symbol) || ts.getTextOfJSDocComment(statement?.jsDoc?.at(-1).comment);
    return {
      name: exported.name,
      symbol,
      comment,
      isTypeOnly: steps.some(ts.isTypeOnlyExportDeclaration),
      members: membersOf(symbol),
    };
  });
}

/** The main one comes first. Each export has a `name`, a `symbol`, a `comment` and `members`, which are like exports. */
export const entryPoints = typed.map(([path, { types }]) => ({
  name: path === "." ? "index" : path.slice(2),
  specifier: manifest.name + path.slice(1),
  types: resolve(types),
  exports: exportsOf(checker.getSymbolAtLocation(program.getSourceFile(resolve(types)))),
}));

/** The package's types that a declaration names. `typeof f` names no type, so it counts as what the declaration of `f` names. */
export function typesMentionedBy(symbol) {
  const [types, followed] = [new Set(), new Set([symbol])];
  function visit(node) {
    const name = ts.isExpressionWithTypeArguments(node) ? node.expression : (node.typeName ?? node.qualifier);
    const named = name && symbolAt(name);
    if (named && isOurs(named) && !(named.flags & ts.SymbolFlags.TypeParameter)) types.add(named);
    if (queriedBy(node)) followed.add(queriedBy(node));
    ts.forEachChild(node, visit);
  }
  for (const { declarations } of followed) declarations.filter((node) => !ts.isSourceFile(node)).forEach(visit);
  return types;
}
