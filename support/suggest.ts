import { distance } from "fastest-levenshtein";

/** The tail of an error message that offers the nearest known name, if one is near. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const tolerance = Math.min(3, Math.floor(name.length / 2));
  const [nearest] = [...known]
    .map((candidate) => ({ candidate, edits: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= tolerance)
    .sort((a, b) => a.edits - b.edits);
  return nearest ? `; did you mean "${nearest.candidate}"?` : "";
}
