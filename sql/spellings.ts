// Under grouping sets, an expression is a key only if it is written as the key is. To the algebra, `a IS NOT NULL` holds
// `a IS NULL`. But if only the latter is a key, the former is computed from `a`, which may have been made NULL.
import type { Node } from "libpg-query";
import { formatScalar, isFloat, isInteger, isMoment, type Scalar, scalarKey } from "../algebra/index.js";
import { bodyOf } from "./ast.js";

/** PostgreSQL's operators take two integers, floats or dates as they are. So it has a cast between those only if one is written. */
function isOptionalCast({ kind, type, args }: Scalar): boolean {
  return kind === "cast" && [isInteger, isFloat, isMoment].some((isKind) => isKind(type) && isKind(args[0].type));
}

export class Spellings {
  private readonly nodes = new Map<Scalar, Node>();
  private readonly values = new Map<Node | undefined, Scalar>();

  /** Hears of each expression as it is bound. */
  note(node: Node, value: Scalar): void {
    this.nodes.set(value, node);
    this.values.set(node, value);
  }

  /** An expression that is spelled the same, but is another object. */
  twinOf(value: Scalar): Scalar {
    const [twin, node] = [{ ...value }, this.nodes.get(value)];
    if (node) this.nodes.set(twin, node);
    return twin;
  }

  /** Undefined for a part that is only the algebra's, such as a comparison that spells out a simple CASE. */
  of(value: Scalar): string | undefined {
    let written = value;
    while (written.kind === "cast" && !isOptionalCast(written)) [written] = written.args;
    const node = this.nodes.get(written);
    if (written.args.length > 0 && !node) return undefined;
    return `${scalarKey(value)} ${formatScalar(value)} ${written.args.length > 0 ? this.shapeOf(node) : ""}`;
  }

  /** The constructs of an expression, without the names, constants and casts that its key has anyway. */
  private shapeOf(node: Node | undefined): string {
    const shape = (key: string, part: Node): unknown => {
      if (key === "location" || key.startsWith("rexpr_list") || key === "funcname") return undefined;
      if (bodyOf(part, "ColumnRef") || bodyOf(part, "A_Const")) return "leaf";
      // PostgreSQL moves NOT into a test for NULL before it looks for keys.
      const negated = bodyOf(part, "BoolExpr")?.boolop === "NOT_EXPR" ? bodyOf(part, "BoolExpr")?.args?.[0] : undefined;
      const test = bodyOf(negated ?? part, "NullTest");
      if (test) return { isNull: test.arg };
      const [cast, value] = [bodyOf(part, "TypeCast"), this.values.get(part)];
      if (!cast) return part;
      return value && value !== this.values.get(cast.arg) && isOptionalCast(value) ? [cast.arg] : shape(key, cast.arg as Node);
    };
    return JSON.stringify(node, shape);
  }
}
