import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { checker, entryPoints, sourceOf, ts, typesMentionedBy } from "./declarations.mjs";

export const REFERENCE = "docs/reference.md";

const INTRODUCTION = `# Reference

Every export of the package, with its signature and its doc comment. [Library](library.md) and [Extending](extending.md) show them in use.
\`npm run docs\` makes this page from the declarations. \`fc\` is fast-check.`;

/** The main entry point's exports are grouped by the path of their source. The first topic that matches counts. */
const TOPICS = [
  ["Databases and options", /^(database|executor|storage|support\/errors|memo\/(settings|budget))/],
  ["Results of a search", /^memo\/(optimizer|view|plan-space|trace|rule-runner)/],
  ["Rules, patterns and new operators", /^(memo|rules|toolkit\/selection|algebra\/plan\/execution)/],
  ["The toolkit", /^(toolkit|support|algebra\/(builder|relation-set|column-set|properties|plan\/copies))/],
  ["Costs and estimates", /^(cost|stats)/],
  ["Schemas and statistics", /^algebra\/catalog/],
  ["Physical plans", /^algebra\/plan\/(physical|distribution|order|hints)/],
  ["Logical plans", /^algebra\/plan/],
  ["Expressions and values", /^/],
];

const typeText = (type) =>
  checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation | ts.TypeFormatFlags.UseAliasDefinedOutsideCurrentScope);

/** A type that zod infers, written out as if by hand. */
function spelledOut(type) {
  if (type.aliasSymbol && entryPoints[0].exports.some(({ symbol }) => symbol === type.aliasSymbol)) return typeText(type);
  if (checker.isArrayType(type))
    return `${type.symbol.name === "Array" ? "" : "readonly "}(${spelledOut(checker.getTypeArguments(type)[0])})[]`;
  if (type.aliasSymbol?.name === "Record") return `Record<${type.aliasTypeArguments.map(spelledOut).join(", ")}>`;
  return type.objectFlags & (ts.ObjectFlags.Mapped | ts.ObjectFlags.Anonymous) && type.getProperties().length > 0
    ? fieldsOf(type)
    : typeText(type).replace(/ \| undefined\b/g, "");
}

/** The declarations lack the comments inside a zod schema, so these come from the source. */
function commentOnField(field) {
  const commented = new RegExp(`/\\*\\* (.*) \\*/\\s+(?:readonly )?${field.name}\\??:`);
  return commented.exec(readFileSync(sourceOf(field), "utf8"))?.[1] ?? "";
}

/** A declaration's text, with the members of a union in place of `(typeof NAMES)[number]` or `keyof typeof TABLE`. */
function withNamesListed(node) {
  if (ts.isTypeNode(node) && /^(\(typeof \w+\)\[number\]|keyof typeof \w+)$/.test(node.getText()))
    return node.getFullText().replace(node.getText(), checker.getTypeAtLocation(node).types.map(typeText).join(" | "));
  const parts = node.getChildren().filter((child) => !ts.isJSDoc(child));
  return parts.length > 0 ? parts.map(withNamesListed).join("") : node.getFullText();
}

function fieldsOf(type) {
  const fields = type.getProperties().map((field) => {
    const comment = commentOnField(field);
    const declared = checker.getTypeOfSymbol(field);
    const isOptional = field.flags & ts.SymbolFlags.Optional;
    const isNullable = declared.isUnion() && declared.types.some(({ flags }) => flags & ts.TypeFlags.Null);
    const text = spelledOut(isOptional && !isNullable ? checker.getNonNullableType(declared) : declared);
    return `${comment && `/** ${comment} */\n`}${field.name}${isOptional ? "?" : ""}: ${text};\n`;
  });
  return `{\n${fields.join("")}}`;
}

/** Without what users cannot reach: private members, and the class itself where only its type is exported. */
function classText(node, isTypeOnly) {
  const flagsOf = ts.getCombinedModifierFlags;
  const isHidden = (member) =>
    flagsOf(member) & ts.ModifierFlags.Private ||
    (isTypeOnly && (ts.isConstructorDeclaration(member) || flagsOf(member) & ts.ModifierFlags.Static));
  const head = node.getSourceFile().text.slice(node.getStart(), node.members.pos);
  const members = node.members.filter((member) => !isHidden(member)).map((member) => member.getFullText());
  return `${isTypeOnly ? head.replace("class", "interface").replace("implements", "extends") : head}${members.join("")}\n}`;
}

/** Stands for the name of a function or a constant while it is formatted, since a member's name may be a keyword. */
const NAME = "NAME__";

function declarationText(node, { symbol, isTypeOnly }) {
  if (ts.isClassDeclaration(node)) return classText(node, isTypeOnly);
  const [text, type] = [node.getText(), node.type];
  if (/\bz\.(infer|input)</.test(text)) return `type ${symbol.name} = ${fieldsOf(checker.getDeclaredTypeOfSymbol(symbol))};`;
  if (ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node))
    return withNamesListed(node).slice(node.getLeadingTriviaWidth());
  const signature = node.parameters ? node : ts.isFunctionTypeNode(type) && type;
  if (!signature) return `const ${NAME}: ${type.getText()};`;
  const list = (nodes) => nodes.map((each) => each.getText()).join(", ");
  const typeParameters = signature.typeParameters ? `<${list(signature.typeParameters)}>` : "";
  // Overloads have a comment each.
  const comment = symbol.declarations.length > 1 ? `${node.jsDoc[0].getText()}\n` : "";
  return `${comment}function ${NAME}${typeParameters}(${list(signature.parameters)}): ${signature.type.getText()};`;
}

/** Formats all the signatures in one run of Biome. */
function signaturesOf(entries) {
  const SEPARATOR = "// ----\n";
  const input = entries
    .map((entry) =>
      entry.symbol.declarations.map((node) => `${declarationText(node, entry).replace(/^(export )?(declare )?/, "")}\n`).join(""),
    )
    .join(`\n${SEPARATOR}`)
    .replace(/import\("[^"]+"\)\./g, "");
  const biome = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
  const texts = execFileSync(process.execPath, [biome, "format", "--stdin-file-path=reference.d.ts", "--line-width=110"], {
    input,
    encoding: "utf8",
  }).split(SEPARATOR);
  return new Map(entries.map((entry, at) => [entry, texts[at].trim().replaceAll(NAME, entry.name)]));
}

const isType = ({ name }) => /^[A-Z]/.test(name);
/** Functions and constants come before types. */
const sorted = (entries) => entries.toSorted((a, b) => isType(a) - isType(b) || a.name.localeCompare(b.name, "en"));

export function reference() {
  const [main, ...others] = entryPoints;
  const topicOf = ({ symbol }) => TOPICS.find(([, paths]) => paths.test(sourceOf(symbol)))[0];
  const sections = [
    ...TOPICS.map(([title]) => ({ ...main, title, exports: sorted(main.exports.filter((each) => topicOf(each) === title)) })),
    ...others.map((other) => ({
      ...other,
      title: other.name.replace(/./, (letter) => letter.toUpperCase()),
      exports: sorted(other.exports),
    })),
  ];
  const all = sections.flatMap(({ exports }) => exports);
  // Of headings that differ only in case, as a value's and its type's may, Markdown numbers the later ones.
  const headings = sections.flatMap(({ title, exports }) => [title, ...exports.map(({ name }) => name)]);
  const linkTo = ({ name }) => {
    const place = headings.filter((heading) => heading.toLowerCase() === name.toLowerCase()).indexOf(name);
    return `[${name}](#${name.toLowerCase()}${place > 0 ? `-${place}` : ""})`;
  };
  const signatures = signaturesOf(all.flatMap((entry) => (entry.members.length > 0 ? entry.members : [entry])));

  function described(entry) {
    const mentioned = typesMentionedBy(entry.symbol);
    const related = all.filter(({ symbol }) => symbol !== entry.symbol && mentioned.has(symbol));
    // Each overload shows its own comment, so the first will do here.
    const comment = entry.symbol.declarations.length > 1 ? entry.comment.split("\n")[0] : entry.comment;
    const links = [`[Source](../${sourceOf(entry.symbol)})`, ...sorted(related).map(linkTo)].join(" · ");
    return entry.members.length > 0 ? [comment] : [comment, `\`\`\`ts\n${signatures.get(entry)}\n\`\`\``, links];
  }

  const index = sections.map(
    ({ title, specifier, exports }) => `| ${title} | \`${specifier}\` | ${exports.map(linkTo).join(", ")} |`,
  );
  const body = sections.flatMap(({ title, specifier, exports }) => [
    `## ${title}`,
    `Import these from \`${specifier}\`.`,
    ...exports.flatMap((entry) => [
      `### ${entry.name}`,
      ...described(entry),
      ...entry.members.flatMap((member) => [`#### ${entry.name}.${member.name}`, ...described(member)]),
    ]),
  ]);
  return `${[INTRODUCTION, ["| Topic | Import from | Exports |", "| --- | --- | --- |", ...index].join("\n"), ...body].join("\n\n")}\n`;
}
