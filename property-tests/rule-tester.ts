// Runs a rule's trials on databases made for them, keeps the score, and cuts a failure down.
import {
  type Catalog,
  formatLogical,
  formatScalar,
  type Logical,
  outerColumns,
  scalarsOf,
  type TableSchema,
} from "../algebra/index.js";
import type { Enforcer, Rule } from "../memo/index.js";
import { type Choices, randomChoices } from "./arbitraries/choices.js";
import { Dataset } from "./dataset.js";
import { memoTrialsFor } from "./memo-trials.js";
import { outcomeOf } from "./outcome.js";
import { type Counterexample, counterexampleOf } from "./report.js";
import { isMatterOfOrder, judge } from "./rule-judge.js";
import { type Trial, trialsFor } from "./rule-trials.js";
import { DataSearch } from "./search/data-search.js";
import type { Offer } from "./search/plan-search.js";
import { shrinkPlan } from "./shrink-plan.js";
import { schemaSqlOf, tablesNeeded } from "./tables-needed.js";

const BOUNDS = { rows: 16, combinations: 200 };
const FRESH_DATABASES = 12;
/** For a plan that the fresh ones got hardly any rows through. */
const STEERED_DATABASES = 8;

export interface Failure {
  readonly trial: Trial;
  readonly dataset: Dataset;
}

export function catalogOf(tables: readonly TableSchema[]): Catalog {
  return { statistics: () => undefined, schemaOf: (name) => tables.find((table) => table.name === name) };
}

export class RuleTester {
  readonly score = { trials: 0, agreed: 0, inMemo: 0 };
  /** The plans on which rows came into play, and the two sides agreed. */
  readonly telling = new Set<string>();
  private readonly choices: Choices;

  constructor(
    private readonly rule: Rule,
    private readonly enforcers: readonly Enforcer[],
    seed: number,
  ) {
    this.choices = randomChoices(seed);
  }

  trialsOn({ plan, tables }: Offer, amongOthers: boolean): Trial[] {
    return (amongOthers ? memoTrialsFor : trialsFor)(this.rule, plan, this.enforcers, catalogOf(tables));
  }

  /** Runs the trials of one plan, and adds them to the score. */
  run(offer: Offer, trials: readonly Trial[], amongOthers: boolean): Failure | undefined {
    const { score } = this;
    const data = this.dataFor(offer, trials);
    let [withRows, isTelling] = [0, false];
    for (let count = 0; count < FRESH_DATABASES + (withRows < 2 ? STEERED_DATABASES : 0); count++) {
      const dataset = count < FRESH_DATABASES ? data.fresh() : data.steered();
      for (const trial of trials) {
        const comparison = judge(trial, dataset);
        score.trials++;
        const failure = comparison.kind === "different" && confirmed(trial, dataset);
        if (failure) return failure;
        if (comparison.kind !== "same") continue;
        score.agreed++;
        score.inMemo += Number(amongOthers);
        withRows += Number(comparison.hasRows && count < FRESH_DATABASES) / trials.length;
        isTelling ||= comparison.hasRows || readsRows(offer.plan, dataset);
      }
    }
    if (isTelling) this.telling.add([formatLogical(offer.plan), ...scalarsOf(offer.plan).map(formatScalar)].join());
    return undefined;
  }

  /** The failure with as little of its plan and its rows as it needs. */
  counterexample({ plan, tables }: Offer, found: Failure, amongOthers: boolean): Counterexample {
    let failure = found;
    shrinkPlan(plan, (smaller) => {
      const trials = this.trialsOn({ plan: smaller, tables }, amongOthers);
      if (trials.length === 0) return false;
      const data = this.dataFor({ plan: smaller, tables }, trials);
      const datasets = [
        restricted(failure.dataset, tablesFor(trials, tables)),
        ...Array.from({ length: 40 }, () => data.fresh()),
      ];
      for (const dataset of datasets)
        for (const trial of trials) {
          const next = judge(trial, dataset).kind === "different" && confirmed(trial, dataset);
          if (!next) continue;
          failure = next;
          return true;
        }
      return false;
    });
    const { trial, dataset } = failure;
    const comparison = judge(trial, dataset);
    const difference = comparison.kind === "different" ? comparison.difference : { onlyLeft: [], onlyRight: [] };
    return counterexampleOf(
      schemaSqlOf(dataset.tables),
      dataset,
      [formatLogical(trial.before), trial.describeAfter()],
      difference,
    );
  }

  private dataFor({ plan, tables }: Offer, trials: readonly Trial[]): DataSearch {
    return new DataSearch(
      this.choices,
      tablesFor(trials, tables),
      [plan, ...trials.slice(0, 3).flatMap(({ rewritten }) => rewritten ?? [])],
      BOUNDS,
    );
  }
}

function tablesFor(trials: readonly Trial[], known: readonly TableSchema[]): TableSchema[] {
  const plans = trials.flatMap(({ before, rewritten }) => (rewritten ? [before, rewritten] : [before]));
  return tablesNeeded(
    plans,
    known,
    trials.flatMap(({ tablesRead }) => tablesRead?.(known) ?? []),
  );
}

/** The rows that a database has of these tables. */
function restricted({ tables: own, rows }: Dataset, tables: readonly TableSchema[]): Dataset {
  return new Dataset(
    tables,
    tables.map((table) => rows[own.findIndex(({ name }) => name === table.name)] ?? []),
  );
}

function confirmed(trial: Trial, dataset: Dataset): Failure | undefined {
  if (!dataset.meetsConstraints()) return undefined;
  const small = dataset.shrunk((smaller) => judge(trial, smaller).kind === "different");
  return isMatterOfOrder(trial, small) ? undefined : { trial, dataset: small };
}

/** A plan that rightly has no rows is put to the test once its inputs have some. */
function readsRows({ inputs }: Logical, dataset: Dataset): boolean {
  return inputs.some((input) => {
    const outcome = outerColumns(input).isEmpty ? outcomeOf(input, dataset) : undefined;
    return outcome !== undefined && outcome.error === undefined && outcome.relation.rows.length > 0;
  });
}
