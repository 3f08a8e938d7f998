// ROW(…) as a value. It is opaque, and so is no more than its text.
import { call, cast, ifElse, is, literal, RECORD, refuseOpaque, type Scalar, typed } from "../algebra/index.js";
import { repeated } from "./operators.js";

const text = (value: string): Scalar => literal(value, "text");

/** NULL is nothing at all, so an empty text needs quotes too. */
function fieldText(field: Scalar): Scalar {
  const plain = call("concat", [repeated(field, "ROW")]);
  const escaped = call("regexp_replace", [plain, text('["\\\\]'), text("\\&\\&"), text("g")]);
  const needsQuotes = call("~", [plain, text('^$|[(),"\\\\ \t-\r]')]);
  return ifElse(is(field, null), text(""), ifElse(needsQuotes, call("concat", [text('"'), escaped, text('"')]), plain));
}

export function recordOf(fields: readonly Scalar[]): Scalar {
  refuseOpaque(
    fields.map(({ type }) => type),
    "ROW",
  );
  const listed = fields.length > 0 ? [call("concat_ws", [text(","), ...fields.map((field) => fieldText(typed(field)))])] : [];
  return cast(call("concat", [text("("), ...listed, text(")")]), { type: RECORD });
}
