import { error, harmlessLine, messageOf } from "../../diagnostics/index.js";
import { StateError } from "../holder.js";
import type { StateService } from "./service.js";

const MAX_REASON = 600;
/** Hiding anything shorter would only garble the message, and show where the text occurs. */
const MIN_SECRET = 4;

/** Turns any failure of a request into a `StateError` that shows no credential. */
export async function asking<T>(
  { secrets }: Pick<StateService, "secrets">,
  summary: string,
  subject: string,
  request: () => Promise<T>,
): Promise<T> {
  try {
    return await request();
  } catch (thrown) {
    if (thrown instanceof StateError) throw thrown;
    // A host with several addresses fails once for each.
    let reason = messageOf(thrown instanceof AggregateError ? thrown.errors[0] : thrown);
    for (const secret of secrets) if (secret && secret.length >= MIN_SECRET) reason = reason.replaceAll(secret, "***");
    const sentence = harmlessLine(reason.slice(0, MAX_REASON)).replace(/\.?$/, ".");
    throw new StateError([error(summary, `${subject}: ${sentence}`)]);
  }
}
