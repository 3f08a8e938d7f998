// Functions on bytea and uuid.
import { fail, unsupported } from "../../support/index.js";
import { byteaOf, bytesOfBytea, hexOf } from "../values/bytes.js";
import { parseDatum } from "../values/text-forms.js";
import { type Definitions, define, REFUSES } from "./definition.js";

function encode(bytea: string, format: string): string {
  if (format === "hex") return hexOf(bytea);
  if (format !== "base64") unsupported(`the encoding "${format}"`);
  // PostgreSQL ends a line after each 57 bytes.
  return btoa(Array.from(bytesOfBytea(bytea), (byte) => String.fromCharCode(byte)).join("")).replace(/[^=]{76}/g, "$&\n");
}

function decode(text: string, format: string): string {
  if (format === "hex") return parseDatum(`\\x${text}`, "bytea") as string;
  if (format !== "base64") unsupported(`the encoding "${format}"`);
  const digits = text.replace(/\s/g, "");
  if (digits.length % 4 !== 0 || !/^[\da-z+/]*={0,2}$/i.test(digits)) fail("invalidParameterValue", `invalid base64: "${text}"`);
  return byteaOf(Array.from(atob(digits), (character) => character.charCodeAt(0)));
}

const length = [define(["bytea"], "integer", (bytea: string) => hexOf(bytea).length / 2)];

export const BYTE_FUNCTIONS: Definitions = {
  "||": [define(["bytea", "bytea"], "bytea", (a: string, b: string) => a + hexOf(b))],
  length,
  octet_length: length,
  encode: [define(["bytea", "text"], "text", encode, REFUSES)],
  decode: [define(["text", "text"], "bytea", decode, REFUSES)],
  gen_random_uuid: [define([], "uuid", () => crypto.randomUUID(), { volatile: true })],
};
