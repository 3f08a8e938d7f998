// How many distinct values of a column are left after inner joins. A key survives if every column of its equality class
// has it, in a row that survives that input's other joins.
import { type Column, type EqualityClass, equalitiesIn, type KeyDomain, mergeClasses, type Scalar } from "../algebra/index.js";
import { flatMap } from "../support/index.js";
import { commonBuckets } from "./bucket-joins.js";
import type { JoinInput } from "./inner-joins.js";

export interface SurvivingKeys {
  /** Absent if the keys have no buckets, and so count as one. */
  readonly domain?: KeyDomain;
  readonly counts: readonly number[];
}

interface Member {
  readonly input: JoinInput;
  readonly shares: ArrayLike<number>;
  readonly distinct: number;
}

interface Equated {
  readonly columns: EqualityClass;
  readonly domain?: KeyDomain;
  readonly keys: readonly number[];
  readonly members: readonly Member[];
}

function describe(all: EqualityClass, inputs: readonly JoinInput[]): Equated {
  const owned = flatMap(all, (column) => {
    const input = inputs.find(({ columns }) => columns.has(column));
    return input ? [{ input, spread: input.spreads(column) }] : [];
  });
  const buckets = owned.length > 0 ? commonBuckets(owned.map(({ spread }) => spread)) : undefined;
  const members = owned.map(({ input, spread }, at) => ({
    input,
    shares: buckets?.[at].shares ?? [1 - spread.nullFraction],
    distinct: spread.distinct,
  }));
  const domain = buckets?.[0].domain;
  return { columns: all, domain, keys: domain?.keys ?? [Math.max(1, ...members.map(({ distinct }) => distinct))], members };
}

/** The columns of one join are asked about in turn, so its classes are described once. */
export function survivingKeys(inputs: readonly JoinInput[], predicates: readonly Scalar[]): (column: Column) => SurvivingKeys {
  const classes = mergeClasses(equalitiesIn(predicates)).map((columns) => describe(columns, inputs));
  return (column) => {
    const start = classes.find(({ columns }) => columns.some(({ id }) => id === column.id)) ?? describe([column], inputs);
    return keysLeftIn(start, classes);
  };
}

function keysLeftIn(start: Equated, classes: readonly Equated[]): SurvivingKeys {
  // In a cycle, each class and each input counts once.
  const visited = new Set<Equated | JoinInput>().add(start);
  const isNew = (part: Equated | JoinInput): boolean => visited.size < visited.add(part).size;

  /** For each bucket, the chance that a key is in all the members that have not been counted yet. */
  function presence(equated: Equated): number[] {
    const chances = equated.keys.map(() => 1);
    for (const { input, shares, distinct } of equated.members.filter((member) => isNew(member.input))) {
      const rows = survivors(input);
      for (let at = 0; at < chances.length; at++)
        chances[at] *= Math.min(1, Math.min(rows * shares[at], distinct) / equated.keys[at]);
    }
    return chances;
  }

  function survivors(input: JoinInput): number {
    let { rows } = input;
    for (const equated of classes) {
      const own = equated.members.find((member) => member.input === input);
      if (own && isNew(equated)) rows *= presence(equated).reduce((total, chance, at) => total + chance * own.shares[at], 0);
    }
    return rows;
  }

  return { domain: start.domain, counts: presence(start).map((chance, at) => chance * start.keys[at]) };
}
