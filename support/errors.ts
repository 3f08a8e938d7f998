/** PostgreSQL's SQLSTATE codes, under its own condition names. */
const SQLSTATE = {
  featureNotSupported: "0A000",
  cardinalityViolation: "21000",
  stringDataRightTruncation: "22001",
  numericValueOutOfRange: "22003",
  invalidDatetimeFormat: "22007",
  datetimeFieldOverflow: "22008",
  invalidTimeZoneDisplacement: "22009",
  substringError: "22011",
  divisionByZero: "22012",
  nullValueNotAllowed: "22004",
  invalidPrecedingSize: "22013",
  invalidWindowArgument: "22016",
  arraySubscriptError: "2202E",
  invalidRegularExpression: "2201B",
  invalidArgumentForLogarithm: "2201E",
  invalidArgumentForPower: "2201F",
  invalidRowCount: "2201W",
  invalidParameterValue: "22023",
  invalidEscapeSequence: "22025",
  invalidTextRepresentation: "22P02",
  badFileFormat: "22P04",
  notNullViolation: "23502",
  foreignKeyViolation: "23503",
  uniqueViolation: "23505",
  checkViolation: "23514",
  dependentObjectsStillExist: "2BP01",
  invalidRule: "38000",
  functionFailure: "39000",
  syntaxError: "42601",
  duplicateColumn: "42701",
  ambiguousColumn: "42702",
  undefinedColumn: "42703",
  undefinedObject: "42704",
  duplicateObject: "42710",
  duplicateAlias: "42712",
  duplicateFunction: "42723",
  groupingError: "42803",
  datatypeMismatch: "42804",
  wrongObjectType: "42809",
  invalidForeignKey: "42830",
  generatedAlways: "428C9",
  cannotCoerce: "42846",
  undefinedFunction: "42883",
  undefinedTable: "42P01",
  undefinedParameter: "42P02",
  duplicateTable: "42P07",
  invalidColumnReference: "42P10",
  invalidRecursion: "42P19",
  ambiguousParameter: "42P08",
  ambiguousAlias: "42P09",
  indeterminateDatatype: "42P18",
  invalidTableDefinition: "42P16",
  windowingError: "42P20",
  diskFull: "53100",
  outOfMemory: "53200",
  programLimitExceeded: "54000",
  statementTooComplex: "54001",
  queryCanceled: "57014",
  engineFailure: "58000",
  ioError: "58030",
  undefinedFile: "58P01",
  duplicateFile: "58P02",
  internalError: "XX000",
} as const;

/** The kind of an error, by name, such as "divisionByZero". Each has its own SQLSTATE. */
export type ErrorCondition = keyof typeof SQLSTATE;

/** Where in its input an error lies. Lines and columns count from 1. */
export interface ErrorPlace {
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;
}

/** The error that this package throws. Its `code` is PostgreSQL's SQLSTATE for the same mistake. */
export class CascadesError extends Error {
  override readonly name = "CascadesError";
  /** PostgreSQL's SQLSTATE. */
  readonly code: string;
  readonly file?: string;
  readonly line?: number;
  readonly column?: number;

  constructor(
    readonly condition: ErrorCondition,
    /** The message without the place. */
    readonly reason: string,
    { file, line, column }: ErrorPlace = {},
  ) {
    const place = [file, line && `line ${line}`, column && `column ${column}`].filter(Boolean).join(", ");
    super(place ? `${reason} (${place})` : reason);
    this.code = SQLSTATE[condition];
    this.file = file;
    this.line = line;
    this.column = column;
  }
}

export function fail(condition: ErrorCondition, reason: string, place?: ErrorPlace): never {
  throw new CascadesError(condition, reason, place);
}

export function unsupported(feature: string): never {
  return fail("featureNotSupported", `${feature} is not supported`);
}

/** An unknown function may be one that PostgreSQL, or a skipped statement, defines. */
export function isUnsupported(error: unknown): error is CascadesError {
  return error instanceof CascadesError && (error.condition === "featureNotSupported" || error.condition === "undefinedFunction");
}

/** The action's result, or undefined if it fails with an error of ours. Foreign errors pass through, and so does `except`. */
export function unlessItFails<T>(action: () => T, except?: ErrorCondition): T | undefined {
  try {
    return action();
  } catch (error) {
    if (error instanceof CascadesError && error.condition !== except) return undefined;
    throw error;
  }
}

/** For what a user's cost model, estimator or operator has thrown. Errors of ours pass through. */
export function blamedOn(culprit: string, error: unknown): CascadesError {
  if (error instanceof CascadesError) return error;
  return Object.assign(new CascadesError("invalidRule", `${culprit} threw "${messageOf(error)}"`), { cause: error });
}

/** Fills in what an error does not yet say about its place. Foreign errors pass through. */
export function locate(error: unknown, place: ErrorPlace): unknown {
  if (!(error instanceof CascadesError)) return error;
  const position = error.line === undefined ? place : error;
  return new CascadesError(error.condition, error.reason, {
    file: error.file ?? place.file,
    line: position.line,
    column: position.column,
  });
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Loads an optional peer, or says how to install it. */
export function optionalPackage<T>(name: string, load: () => Promise<T>): Promise<T> {
  return load().catch(() => fail("undefinedObject", `this needs the package "${name}"; run \`npm install ${name}\``));
}
