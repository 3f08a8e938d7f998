// to_char of a number, for templates of digits, group marks and a point.
import { unsupported } from "../../support/index.js";
import type { Decimal } from "../values/decimal.js";
import * as decimal from "../values/decimal.js";

const TEMPLATE = /^(FM)?([90][90,]*)(?:(\.)([90]+))?(%?)$/;

export function formattedNumber(value: Decimal, template: string): string {
  const [, isTight, whole, point = "", fraction = "", suffix] =
    TEMPLATE.exec(template.toUpperCase().replaceAll("G", ",").replace("D", ".")) ??
    unsupported(`the number template "${template}"`);
  const rounded = decimal.round(value, fraction.length);
  const [digits, decimals = ""] = decimal.format(rounded).replace("-", "").split(".");
  const sign = rounded.units < 0 ? "-" : " ";
  const places = whole.replaceAll(",", "");
  if (digits.length > places.length)
    return (isTight ? sign.trim() : sign) + (whole + point + fraction).replace(/[90]/g, "#") + suffix;

  // A 0 has its digit written, and so have those between it and the point.
  const least = places.includes("0") ? places.length - places.indexOf("0") : 0;
  const kept = isTight ? decimals.replace(/0+$/, "").padEnd(fraction.lastIndexOf("0") + 1, "0") : decimals;
  const shown = (digits === "0" && kept !== "" ? "" : digits).padStart(least, "0");
  const padded = [...shown.padStart(places.length)];
  const grouped = whole.replace(/[90]/g, () => padded.shift() ?? "").replace(/^[ ,]+/, "");
  const text = sign + grouped + point + kept + suffix;
  return isTight ? text.trimStart() : text.padStart(1 + whole.length + point.length + fraction.length + suffix.length);
}
