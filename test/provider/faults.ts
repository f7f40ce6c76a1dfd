import { writeSync } from "node:fs";
import { PassThrough } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Deferred_Reason, Diagnostic_Severity } from "../../src/gen/tfplugin/calls_pb.js";
import { session } from "./cloud.js";

const fromEnvironment = JSON.parse(process.env.FAKE_FAULTS ?? "{}");

/** What goes to the host over go-plugin's stdio stream. Writers wait until it is read. */
export const output = new PassThrough();

export function faultFor(operation, name = undefined) {
  const faults = { ...fromEnvironment, ...session.cloud?.faults() };
  return faults[`${operation}:${name}`] ?? faults[operation];
}

export function crash(operation) {
  writeSync(2, `2025/01/01 00:00:00 [DEBUG] request:\nAuthorization: logged-secret\n`);
  writeSync(2, `panic: crashed in ${operation}\n\ngoroutine 1 [running]:\n${"main.frame()\n".repeat(100)}`);
  process.exit(2);
}

export function problem(summary, attribute = undefined, severity = Diagnostic_Severity.ERROR) {
  const steps = attribute && [{ selector: { case: "attributeName", value: attribute } }];
  return { severity, summary, detail: "The test provider says so.", attribute: steps && { steps } };
}

/**
 * Logs an operation and runs it, with whatever fault is set for it. `work` gives the reply, and is passed the fault in
 * case it is one that changes values. `refusal` is the rest of the reply if the work is not done.
 */
export async function perform(operation, subject, work, refusal = {}) {
  const fault = faultFor(operation, subject.name);
  const stall = async () => {
    while (!session.stopped && faultFor(operation, subject.name) === fault) await sleep(10);
    return session.stopped;
  };
  const run = async () => {
    if (fault === "crash") crash(operation);
    if (fault === "freeze") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
    if (fault === "chatter") await chatter();
    if (fault?.startsWith("sleep:")) await sleep(Number(fault.slice("sleep:".length)));
    if (fault === "stall" && (await stall())) return { ...refusal, diagnostics: [problem(`Stopped in ${operation}`)] };
    if (fault === "fail")
      return { ...refusal, diagnostics: [problem(`Failed in ${operation}`, subject.name && "name")] };

    const reply = { diagnostics: [], ...work(fault) };
    if (fault === "crash-after") crash(operation);
    if (fault === "stall-after") await stall();
    if (fault === "fail-after") reply.diagnostics.push(problem(`Failed after ${operation}`));
    if (fault === "warn")
      reply.diagnostics.push(problem(`Warned in ${operation}`, undefined, Diagnostic_Severity.WARNING));
    if (fault === "defer") reply.deferred = { reason: Deferred_Reason.ABSENT_PREREQ };
    return reply;
  };

  session.cloud?.log({ event: "begin", operation, ...subject });
  const reply = await run();
  const failed = reply.diagnostics.some(({ severity }) => severity === Diagnostic_Severity.ERROR);
  session.cloud?.log({ event: "end", operation, ...subject, failed });
  return reply;
}

/** More than any buffer on the way holds, on all three ways out. */
async function chatter() {
  const text = `${"chatter ".repeat(15)}\n`.repeat(500);
  for (let count = 0; count < 40; count++) {
    for (const stream of [output, process.stdout, process.stderr])
      await new Promise((done) => stream.write(text, done));
  }
}
