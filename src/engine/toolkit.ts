// The parts of the engine that hold for any graph of blocks. A stack is walked with them.

export { applyInputs } from "./applying/inputs.js";
export { Recorder } from "./applying/recorder.js";
export { judge } from "./evaluation/conditions.js";
export { expand, type Iteration, UNKNOWN_ITERATION } from "./evaluation/expansion.js";
export { Functions } from "./evaluation/functions.js";
export { Instances } from "./evaluation/module-instance.js";
export { declaredMarks, type Phase, unknownInput } from "./evaluation/scope.js";
export { inOrder } from "./graph/build.js";
export { closure, components as stronglyConnected } from "./graph/digraph.js";
export { outputOf, referenceOf } from "./graph/reference.js";
export { answerIn, plannedInputs } from "./inspection/inspect.js";
export { storedValue } from "./objects/stored.js";
export { compareChanges } from "./planning/change-list.js";
export { forgettingNotice, optionProblems } from "./planning/notices.js";
export { outputChange, outputDeletion, outputUpdate, requireStorable } from "./planning/outputs.js";
export { plannedVariables, planTimestampOf } from "./planning/plan.js";
export { Census } from "./walk/census.js";
export { Deferral } from "./walk/deferral.js";
export { outputValue } from "./walk/named-values.js";
export { providerOnDemand, validateProvider } from "./walk/provider-config.js";
export { Halt, Reporter, succeeds } from "./walk/reporter.js";
export { Run } from "./walk/run.js";
export { follow, NO_FAILURES, runTasks, type Task } from "./walk/schedule.js";
export { finalValue, inputProblems } from "./walk/variables.js";
