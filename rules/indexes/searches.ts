// The parts of a table's indexes that hold all the rows which some predicates keep.
import type { Column, IndexSearch, KeyRange, Logical, RuleContext, Scalar, Scan } from "../../toolkit/index.js";
import { build, derive, scalars } from "../../toolkit/index.js";
import { searchFor } from "../implementation/key-ranges.js";
import { accessOf, usableIndexes, WHOLE } from "./access.js";

export interface Ranges {
  readonly ranges: readonly KeyRange[];
  /** What is true of just the rows in the ranges. */
  readonly used: readonly Scalar[];
}

/** The text that every match of a LIKE or `starts_with` begins with. */
function prefixOf(test: Scalar): string {
  const pattern = test.kind === "call" && test.args[1]?.kind === "literal" ? test.args[1].value : null;
  if (test.kind !== "call" || typeof pattern !== "string") return "";
  if (test.name === "like") return /^(?:[^%_\\]|\\.)*/s.exec(pattern)?.[0].replace(/\\(.)/gs, "$1") ?? "";
  return test.name === "starts_with" ? pattern : "";
}

const [FIRST_SURROGATE, AFTER_SURROGATES, LAST_CODE_POINT] = [0xd800, 0xe000, 0x10ffff];

/** In collation C, the texts that start with 'ab' lie between 'ab' and 'ac'. */
function impliedBounds(test: Scalar): Scalar[] {
  const prefix = prefixOf(test);
  if (prefix === "") return [];
  const points = [...prefix].map((character) => character.codePointAt(0) ?? 0);
  const last = points.findLastIndex((point) => point < LAST_CODE_POINT);
  const next = points[last] + 1 === FIRST_SURROGATE ? AFTER_SURROGATES : points[last] + 1;
  const after = last < 0 ? [] : [[...prefix].slice(0, last).join("") + String.fromCodePoint(next)];
  return [prefix, ...after].map((text, at) =>
    build.compare(test.args[0] as Scalar, at === 0 ? ">=" : "<", build.literal(text, "text")),
  );
}

/** The values of `key IN (…)`. For `key IS NULL` that is one NULL, which a search takes to find the NULLs. */
function listedValues(test: Scalar, key: Column): readonly Scalar[] {
  const [subject] = test.args;
  if (subject?.kind !== "column" || subject.id !== key.id) return [];
  if (test.kind === "is") return test.value === null ? [build.literal(null, key.type)] : [];
  const values = test.kind === "in" ? test.args.slice(1) : [];
  return values.every(({ kind }) => kind === "literal") ? values.filter((value) => !scalars.isLiteral(value, null)) : [];
}

/** Finds ranges in the indexes of one table. */
export class RangeFinder {
  constructor(
    private readonly scan: Scan,
    private readonly context: RuleContext,
  ) {}

  /** The ranges of an index on these keys. Undefined if the predicates say nothing of the first. */
  over(keys: readonly Column[], predicates: readonly Scalar[]): Ranges | undefined {
    if (keys.length === 0 || !predicates.some((predicate) => derive.columnsOf(predicate).has(keys[0]))) return undefined;
    const { range, used } = searchFor(keys, [...predicates, ...predicates.flatMap(impliedBounds)], this.scan);
    const rest = keys.slice(range.equal.length);
    const split = rest.length > 0 && (this.byList(rest, predicates) ?? this.byDisjunction(rest, predicates));
    if (!split) return used.length > 0 ? { ranges: [range], used } : undefined;
    return {
      ranges: split.ranges.map((tail) => ({ ...tail, equal: [...range.equal, ...tail.equal] })),
      used: [...used.slice(0, range.equal.length), ...split.used],
    };
  }

  /** For each OR whose branches need different indexes: the narrowest search for each branch. */
  unions(predicates: readonly Scalar[]): { searches: IndexSearch[]; used: Scalar[] }[] {
    return predicates.flatMap((predicate) => {
      if (predicate.kind !== "or") return [];
      const branches = [];
      for (const branch of predicate.args) {
        const found = usableIndexes(this.scan).flatMap(({ names, columns }) => {
          const ranges = this.ofBranch(columns, branch, predicates);
          return ranges ? [{ ...ranges, index: names }] : [];
        });
        if (found.length === 0) return [];
        branches.push(found.reduce((best, next) => (this.rowsIn(next) < this.rowsIn(best) ? next : best)));
      }
      const searches = branches.flatMap(({ index, ranges }) => ranges.map((range) => ({ index, range })));
      return searches.some(({ index }) => index !== searches[0].index) ? [{ searches, used: [anyOf(branches)] }] : [];
    });
  }

  rowsIn({ used }: Pick<Ranges, "used">): number {
    return this.context.estimates.rows(build.filter(this.scan, used));
  }

  private byList([key, ...later]: readonly Column[], predicates: readonly Scalar[]): Ranges | undefined {
    const list = predicates.find((predicate) => listedValues(predicate, key).length > 0);
    if (!list) return undefined;
    const [values, narrower] = [listedValues(list, key), this.over(later, predicates)];
    // Lists on several keys multiply, and more searches than rows cannot pay.
    const pays =
      narrower && (values.length === 1 || values.length * narrower.ranges.length <= this.context.estimates.tableRows(this.scan));
    const { ranges, used } = pays ? narrower : { ranges: [WHOLE], used: [] };
    return {
      ranges: values.flatMap((value) => ranges.map((tail) => ({ ...tail, equal: [value, ...tail.equal] }))),
      used: [list, ...used],
    };
  }

  private byDisjunction(keys: readonly Column[], predicates: readonly Scalar[]): Ranges | undefined {
    for (const { kind, args } of predicates) {
      if (kind !== "or" || !args.every((branch) => derive.columnsOf(branch).has(keys[0]))) continue;
      const branches = args.map((branch) => this.ofBranch(keys, branch, predicates));
      if (branches.every((branch) => branch !== undefined))
        return { ranges: branches.flatMap(({ ranges }) => ranges), used: [anyOf(branches)] };
    }
    return undefined;
  }

  /** The conjuncts around an OR narrow a branch's ranges further, but the branch has to have some of its own. */
  private ofBranch(keys: readonly Column[], branch: Scalar, around: readonly Scalar[]): Ranges | undefined {
    const [own, others] = [scalars.conjuncts(branch), around.filter(({ kind }) => kind !== "or")];
    const found = this.over(keys, [...own, ...others]);
    return found?.used.some((test) => !others.includes(test)) ? found : undefined;
  }
}

const anyOf = (branches: readonly Ranges[]): Scalar => build.or(branches.map(({ used }) => build.and(used)));

/** Whether a plan is a filter of a table that an index which starts with this column can search for. */
export function hasRangeOn(column: Column, plan: Logical, context: RuleContext): boolean {
  const access = accessOf(plan);
  if (!access || !usableIndexes(access.scan).some(({ columns }) => columns[0].id === column.id)) return false;
  return new RangeFinder(access.scan, context).over([column], access.predicates) !== undefined;
}
