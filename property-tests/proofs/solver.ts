// Asks Z3 whether a formula can be true.
import { fail, once, optionalPackage } from "../../support/index.js";
import type { Term, Terms } from "./terms.js";

/** The values that make a formula true: "true", "false", a whole number, or a fraction such as "-4/3". */
export type Model = ReadonlyMap<Term, string>;

export type Answer =
  | { readonly status: "impossible" }
  | { readonly status: "possible"; readonly model: Model }
  | { readonly status: "undecided"; readonly reason: string };

export const OUT_OF_TIME = "the time limit was reached";
/** Z3 has 2 GB, and beyond that it would end the process. */
const MEGABYTES = 1200;

const solverApi = once(async () => {
  const { init } = await optionalPackage("z3-solver", () => import("z3-solver"));
  const { Z3 } = await init();
  Z3.global_param_set("memory_max_size", String(MEGABYTES));
  return Z3;
});

/** It hands nothing out, so that users need no types of Z3's. */
export async function loadSolver(): Promise<void> {
  await solverApi();
}

/** Z3 works on one question at a time. */
let queue: Promise<unknown> = Promise.resolve();

/** The time that the questions of one proof have left. Loading the solver and waiting for it do not count. */
export interface Clock {
  millisecondsLeft: number;
}

/** Runs a step that may use only a part of the time that is left. */
export async function withShareOf<T>(clock: Clock, share: number, step: (part: Clock) => Promise<T>): Promise<T> {
  const part = { millisecondsLeft: clock.millisecondsLeft * share };
  const reserved = clock.millisecondsLeft - part.millisecondsLeft;
  const result = await step(part);
  clock.millisecondsLeft = reserved + part.millisecondsLeft;
  return result;
}

/** The model has the values of the `wanted` variables. */
export function solve(terms: Terms, formula: Term, clock: Clock, wanted: readonly Term[] = []): Promise<Answer> {
  if (formula.head === "false") return Promise.resolve({ status: "impossible" });
  const answer = queue.then(() => ask(terms.script(formula), clock, wanted));
  queue = answer.catch(() => undefined);
  return answer;
}

async function ask(script: string, clock: Clock, wanted: readonly Term[]): Promise<Answer> {
  if (clock.millisecondsLeft < 1) return { status: "undecided", reason: OUT_OF_TIME };
  const z3 = await solverApi();
  const started = performance.now();
  const config = z3.mk_config();
  z3.set_param_value(config, "timeout", String(Math.ceil(clock.millisecondsLeft)));
  const context = z3.mk_context(config);
  z3.del_config(config);
  const solver = z3.mk_simple_solver(context);
  z3.solver_inc_ref(context, solver);
  try {
    z3.solver_from_string(context, solver, script);
    const code = z3.get_error_code(context);
    if (code !== 0) fail("internalError", `the solver refused a formula: ${z3.get_error_msg(context, code)}`);
    const truth: number = await z3.solver_check(context, solver);
    if (truth < 0) return { status: "impossible" };
    if (truth === 0) {
      const reason = z3.solver_get_reason_unknown(context, solver);
      return { status: "undecided", reason: /cancel|timeout/.test(reason) ? OUT_OF_TIME : `the solver gave up (${reason})` };
    }
    const model = z3.solver_get_model(context, solver);
    z3.model_inc_ref(context, model);
    const sorts = { Bool: z3.mk_bool_sort(context), Int: z3.mk_int_sort(context), Real: z3.mk_real_sort(context) };
    const read = ({ head, sort }: Term): string => {
      const value = z3.model_eval(context, model, z3.mk_const(context, z3.mk_string_symbol(context, head), sorts[sort]), true);
      if (value && z3.is_numeral_ast(context, value) && sort !== "Bool") return z3.get_numeral_string(context, value);
      // An irrational number is in no database. The interpreter will tell whether zero does as well.
      return value && sort === "Bool" ? z3.ast_to_string(context, value) : "0";
    };
    const values = new Map(wanted.map((term) => [term, read(term)]));
    z3.model_dec_ref(context, model);
    return { status: "possible", model: values };
  } finally {
    z3.solver_dec_ref(context, solver);
    z3.del_context(context);
    clock.millisecondsLeft -= performance.now() - started;
  }
}
