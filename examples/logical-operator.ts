// The skyline of plugins/skyline.ts at work: checked, planned, saved and run.
import { build, derive, formatPlan, openDatabase, planToJson } from "cascades-lab";
import { checkRule } from "cascades-lab/testing";
import { skyline, windowSkyline } from "./plugins/skyline.js";

console.log(checkRule(windowSkyline, { runs: 50 }).report);

const db = await openDatabase();
db.exec(`CREATE TABLE hotel (name text, price integer, distance integer);
  INSERT INTO hotel VALUES ('Dune', 50, 9), ('Pier', 90, 1), ('Cove', 70, 4), ('Mall', 80, 6), ('Fort', 95, 2)`);
const hotels = db.bind("SELECT * FROM hotel");
const [name, price, distance] = derive.columnList(hotels);
const best = skyline.create(hotels.inputs, { lowest: [price, distance] });
const query = build.output(best, [name], [build.ascending(name)]);

const options = { plugins: [windowSkyline] };
const { plan } = db.optimize(query, options);
console.log(formatPlan(plan));
console.log(db.execute(db.loadPlan(planToJson(plan), options)).rows.join(" "));
