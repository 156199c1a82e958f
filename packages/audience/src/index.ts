export { compileSelection } from "./compile/compile.ts";
export { parseExpression } from "./language/parse.ts";
export { type Catalogue, resolveAudience, tagNamesIn, tagsNamed, treeOf } from "./resolve.ts";
