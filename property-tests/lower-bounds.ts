export const brokenPromiseOf = (..._: unknown[]): string | undefined => undefined;
