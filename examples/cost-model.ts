// A cost model for an engine in which hash tables are dear, so that it merges sorted inputs instead.
import { type CostModel, defaultCostModel, openDatabase } from "cascades-lab";

const scarceMemory: CostModel = {
  name: "scarce memory",
  cost(operator, sizes) {
    const bytesHashed = operator.op === "hash-join" ? sizes.inputs[1].rows * sizes.inputs[1].width : 0;
    return defaultCostModel.cost(operator, sizes) + 10 * bytesHashed;
  },
};

const db = await openDatabase();
db.exec("CREATE TABLE book (id integer); CREATE TABLE loan (book_id integer)");
console.log(db.explain("SELECT * FROM loan JOIN book ON id = book_id", { costModel: scarceMemory }));
