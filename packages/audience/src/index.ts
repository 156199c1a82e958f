export { compileSelection, conditionFilter } from "./compile/compile.ts";
export { printExpression } from "./language/print.ts";
export { intersectAudiences, type ParsedAudience, parseAudience } from "./notation.ts";
export { type Catalogue, needsOf, resolveAudience, tagsNamed } from "./resolve.ts";
export { expandSegments, type SavedSegment, segmentsUsedBy } from "./saved-segments.ts";
export { partsOf } from "./tree.ts";
