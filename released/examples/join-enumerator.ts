// A join enumerator that searches only well-balanced trees.
import { defaultRules, defineJoinEnumerator, openDatabase } from "cascades-lab";

const balancedTrees = defineJoinEnumerator({
  name: "BalancedTrees",
  splits(relations, graph) {
    const subsets = relations.reduce<number[][]>(
      (all, relation) => all.flatMap((subset) => [subset, [...subset, relation]]),
      [[]],
    );
    const restOf = (side: number[]): number[] => relations.filter((relation) => !side.includes(relation));
    const cuts = subsets.slice(1, -1).filter((side) => graph.isConnected(side) && graph.isConnected(restOf(side)));
    const imbalance = (side: number[]): number => Math.abs(2 * side.length - relations.length);
    const least = Math.min(...cuts.map(imbalance));
    return cuts.filter((side) => imbalance(side) === least);
  },
});

const db = await openDatabase();
db.exec("CREATE TABLE link (id integer PRIMARY KEY, next integer)");
const sql = "SELECT * FROM link a, link b, link c, link d WHERE a.next = b.id AND b.next = c.id AND c.next = d.id";
console.log(db.explain(sql, { rules: [...defaultRules, balancedTrees], search: true }));
