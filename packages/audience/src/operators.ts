import { Operator } from "@belfry/contracts/audience/v1/expression";
import { TagType } from "@belfry/contracts/registry/v1/tag";

const { EQ, NOTEQ, LT, LTE, GT, GTE, IN, NOTIN, BETWEEN, ANY, NOTSET, MATCH, LIKE } = Operator;

const EQUALITY = [EQ, NOTEQ, IN, NOTIN, ANY, NOTSET];
const ORDER = [...EQUALITY, LT, LTE, GT, GTE, BETWEEN];

/** The operators that each type of tag has. */
export const OPERATORS: Record<TagType, Operator[]> = {
  [TagType.UNSPECIFIED]: [],
  [TagType.INTEGER]: ORDER,
  [TagType.PRICE]: ORDER,
  [TagType.VERSION]: [...ORDER, LIKE],
  [TagType.DATE]: [...ORDER, MATCH],
  [TagType.STRING]: [...EQUALITY, LIKE],
  [TagType.LIST]: [EQ, IN, NOTIN, ANY, NOTSET, LIKE],
  [TagType.BOOLEAN]: [EQ, NOTEQ, ANY, NOTSET],
};
