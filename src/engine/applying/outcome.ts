import { hasErrors } from "../../diagnostics/index.js";
import type { ApplyReply, RemoteObject } from "../../providers/index.js";
import { compatibilityProblems, filledWriteOnlyPaths, withoutWriteOnly } from "../../schema/index.js";
import { type Path, type PathProblem, unknownAsNull, unmarkedDeep, type Value, walkValue } from "../../values/index.js";
import { marked, sensitivePathsOf } from "../objects/stored.js";
import type { Subject } from "../objects/subject.js";

export interface Outcome {
  /** What exists according to the provider, made fit to store. Undefined if it returned nothing. */
  readonly object: RemoteObject | undefined;
  /** The reasons have been reported. */
  readonly failed: boolean;
}

/** Judges the result of a provider's operation. Whatever is wrong with it, an object that it returned is never dropped. */
export function outcomeOf(subject: Subject, reply: ApplyReply, planned: Value, given: readonly Value[]): Outcome {
  const diagnostics = subject.diagnosticsOf(reply, given);
  subject.walk.run.reporter.add(diagnostics, subject.key);
  const refused = hasErrors(diagnostics);
  const { block } = subject.schema;
  const secrets = sensitivePathsOf(planned.kind === "null" ? (given[0] ?? planned) : planned);

  const problems = refused ? [] : resultProblems(subject, reply, planned, secrets);
  if (problems.length > 0) subject.breach("Provider returned a result that differs from its plan", problems);
  const value = withoutWriteOnly(block, unknownAsNull(reply.value));
  const object = value.kind === "null" ? undefined : { ...reply, value: marked(subject.schema, value, secrets) };
  return { object, failed: refused || problems.length > 0 };
}

function resultProblems(
  { schema }: Subject,
  reply: ApplyReply,
  planned: Value,
  secrets: readonly Path[],
): PathProblem[] {
  const { value } = reply;
  if (planned.kind === "null")
    return value.kind === "null" ? [] : [{ path: [], message: "it still exists after its delete" }];
  if (value.kind === "null") return [{ path: [], message: "no object came back" }];
  if (!value.whollyKnown) return unknownPaths(value).map((path) => ({ path, message: "it is still unknown" }));
  const leaked = filledWriteOnlyPaths(schema.block, value);
  if (leaked.length > 0) return leaked.map((path) => ({ path, message: "a write-only value must come back null" }));
  return reply.legacyTypeSystem ? [] : [...compatibilityProblems(schema.block, unmarkedDeep(planned), value, secrets)];
}

/** Only as deep as the top-level attribute, since a key further in could be a secret. */
function unknownPaths(object: Value): Path[] {
  const paths: Path[] = [];
  walkValue(object, (value, path) => {
    if (value.whollyKnown || (path.length === 0 && value.kind !== "unknown")) return !value.whollyKnown;
    paths.push([...path]);
    return false;
  });
  return paths;
}
