export type { Attribute, Block, Body, BodySchema, Content } from "./body.js";
export { spendRounds, withinLimits } from "./evaluation/budget.js";
export { applySteps, evaluate, evaluateConstant } from "./evaluation/evaluate.js";
export { describeReferences } from "./evaluation/explain.js";
export { checkRoomToEncode } from "./evaluation/headroom.js";
export * from "./expression.js";
export { formatNative } from "./format/format.js";
export { attributesSyntax, keySyntax, valueSyntax } from "./format/value-syntax.js";
export {
  type ExpressionFunction,
  type FailedAttempt,
  FunctionError,
  type LanguageFunction,
  type Parameter,
  type ParameterOptions,
  type ValueFunction,
} from "./function.js";
export { parseJsonBody } from "./json/body.js";
export { EMPTY_BODY, nativeContent } from "./native/body.js";
export { isIdentifier } from "./native/identifier.js";
export { parseExpression, parseNative, parseTemplate, parseTraversal, topLevelBlocks } from "./native/parse.js";
export { scan } from "./native/scanner.js";
export { splitExpressions } from "./native/split.js";
export type { Token, TokenKind } from "./native/token.js";
export { childrenOf, functionCallsOf, traversalsOf } from "./references.js";
export { type FunctionTable, type Resolution, type Scope, scopeWith } from "./scope.js";
export * from "./static.js";
export { convertToConstraint, type TypeConstraint } from "./types/constraint.js";
export { formatType } from "./types/format.js";
export { parseTypeConstraint } from "./types/parse.js";
