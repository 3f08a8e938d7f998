import * as z from "zod";

/** Each is worked out from the file if it is left out. */
export const csvSettingsFormat = z
  .strictObject({
    /** A label that `TextDecoder` knows. */
    encoding: z.string(),
    delimiter: z.string().min(1),
    header: z.boolean(),
    /** How many lines to skip before the header or the first row. */
    skipLines: z.int().min(0),
    decimalSeparator: z.enum([".", ","]),
    dateOrder: z.enum(["dmy", "mdy"]),
    /** What stands for NULL, besides an empty field. */
    nullText: z.string(),
    /** Takes a row of empty fields as a row of NULLs. */
    keepBlankRows: z.boolean(),
  })
  .partial();

/** How CSV files are read. A setting that is left out is worked out from the file. */
export type CsvSettings = z.infer<typeof csvSettingsFormat>;

/** How an error tells of the setting that would settle it. */
export function useSetting(name: keyof CsvSettings, values: string): string {
  return `set --${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)} ${values} (the option csv.${name})`;
}
