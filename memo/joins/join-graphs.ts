import type { Logical } from "../../algebra/index.js";
import type { JoinSearchReport } from "../rule.js";
import type { JoinTrees } from "./join-trees.js";
import { type Host, LazyJoins } from "./lazy-joins.js";

/** All the join graphs of one search: the query's own, and those in the results of rules. */
export class JoinGraphs {
  readonly all: LazyJoins[] = [];
  /** Of the query's own graphs. */
  readonly reports: JoinSearchReport[] = [];

  constructor(private readonly host: Host) {}

  /** Returns the multi-join that stands for all the trees. */
  add(trees: JoinTrees): Logical {
    const graph = new LazyJoins(trees, this.host);
    this.all.push(graph);
    this.reports.push(graph.report);
    if (trees.omission) this.host.omissions.add(trees.omission);
    return graph.planOf(trees.all);
  }

  /** The result of preparing a part of the query, and the graphs that this has added. */
  madeBy(prepare: () => Logical): [Logical, LazyJoins[]] {
    const [graphs, reports] = [this.all.length, this.reports.length];
    try {
      return [prepare(), this.all.slice(graphs)];
    } catch (error) {
      this.all.length = graphs;
      throw error;
    } finally {
      this.reports.length = reports;
    }
  }
}
