// What is not about query optimization: collections, errors, validation, random numbers and walks without recursion.
export * from "./attached.js";
export * from "./collections.js";
export * from "./errors.js";
export * from "./random.js";
export * from "./recursion.js";
export * from "./suggest.js";
export * from "./validate.js";
