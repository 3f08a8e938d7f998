import { build, defineRule, derive, match } from "cascades-lab";

export default defineRule({
  name: "PushDistinctIntoJoin",
  pattern: match.aggregate(match.join("inner")),
  rewrite(aggregate) {
    const [join] = aggregate.inputs;
    const [left, right] = join.inputs;
    if (derive.isKey(derive.outputColumns(right), right)) return;
    return build.withInputs(aggregate, [build.join("inner", left, build.distinct(right), join.on)]);
  },
});
