import { LANGUAGE_VERSION } from "../../../config/index.js";
import { type Diagnostics, didYouMean, error, warning } from "../../../diagnostics/index.js";
import { RenderFormat } from "../../../gen/furrow/v1/common_pb.js";
import {
  ExportStateResponseSchema,
  GetOutputsResponseSchema,
  OutputFormat,
  RenderOutputsResponseSchema,
  RenderStateResponseSchema,
  StateFormat,
} from "../../../gen/furrow/v1/state_pb.js";
import * as render from "../../../render/index.js";
import { readState, UnfinishedFiles } from "../../../runs/index.js";
import type { ProviderSchemas } from "../../../schema/index.js";
import { EMPTY_STATE, type State, stateToRecords, writeStateFile } from "../../../state/index.js";
import { describeTypeWithArticle } from "../../../values/index.js";
import type { JobInput } from "../../jobs.js";
import { outputsToWire } from "../../wire/applied-change.js";
import { parseInstances } from "../addresses.js";
import { loadFromSnapshot } from "../configuration.js";
import { bytePieces, listPieces, recordSize, textPieces } from "../pieces.js";
import { loadSchemas } from "../providers.js";
import { Refusal, reasonsFor } from "../refusal.js";
import { openPlan } from "../saved-plans.js";
import { holderOf, lookAtState } from "../states.js";
import type { Task } from "../task.js";

export function exportState(task: Task, input: JobInput<"exportState">): Promise<void> {
  return task.answer(ExportStateResponseSchema, async (send) => {
    const state = await lookAtState(task, input.state);
    if (state === EMPTY_STATE) return;
    if (input.format === StateFormat.RECORDS) {
      for (const records of listPieces(stateToRecords(state), recordSize)) send({ records });
    } else {
      for (const tfstate of bytePieces(Buffer.from(writeStateFile(state, LANGUAGE_VERSION)))) send({ tfstate });
    }
  });
}

export function getOutputs(task: Task, input: JobInput<"getOutputs">): Promise<void> {
  return task.answer(GetOutputsResponseSchema, async (send) => {
    send({ outputs: outputsToWire(await lookAtState(task, input.state), input.values) });
  });
}

export function renderOutputs(task: Task, input: JobInput<"renderOutputs">): Promise<void> {
  const { state, format, name } = input;
  return task.answer(RenderOutputsResponseSchema, async (send) => {
    const { outputs } = await lookAtState(task, state);
    if (input.refuseSensitive && (name !== "" || format === OutputFormat.JSON)) refuseSensitive(outputs, name);
    if (name !== "") return send({ text: oneOutput(outputs, name, format) });
    if (format === OutputFormat.JSON) return send({ text: `${render.outputsJson(outputs)}\n` });
    if (format === OutputFormat.RAW) throw new Refusal([error("Which output?", "Raw form shows one output: name it.")]);
    const none = warning("No outputs", "The state has none. Outputs get their values when a plan is applied.");
    send({ text: render.renderOutputs(outputs), diagnostics: outputs.size === 0 ? [task.toWire(none)] : [] });
  });
}

export function renderState(task: Task, input: JobInput<"renderState">): Promise<void> {
  return task.answer(RenderStateResponseSchema, async (send) => {
    const stored = await lookAtState(task, input.state);
    const state = input.address === "" ? stored : onlyObject(stored, input.address);
    const sources = Array.from(state.objects.values(), ({ provider }) => provider.source);
    const whole = stateText(state, await loadSchemas(task, new Map(), sources), input.format, task.job.style);
    for (const text of textPieces(whole)) send({ text });
  });
}

/** What goes wrong here will go wrong again, and be reported, at the next use of the state. */
export async function recoverState(task: Task, { state, plan }: JobInput<"recoverState">): Promise<void> {
  try {
    if (!plan) return void (await lookAtState(task, state));
    const { backend } = loadFromSnapshot(openPlan(plan).snapshot).module;
    await readState(await holderOf(task, state, backend), task.job.id, []);
  } catch (thrown) {
    reasonsFor(thrown);
  }
}

export function recoverFiles(task: Task): Promise<void> {
  return new UnfinishedFiles(task.job.home).recover();
}

/** An empty name stands for all. */
function refuseSensitive(outputs: State["outputs"], name: string): void {
  const [found] = [...outputs].find(([key, { sensitive }]) => sensitive && (name === "" || key === name)) ?? [];
  if (found === undefined) return;
  const detail = `Printing "${found}" in this form takes the right to secrets. Name another output, or print all as text.`;
  throw new Refusal([error("The output is sensitive", detail)]);
}

function oneOutput(outputs: State["outputs"], name: string, format: OutputFormat): string {
  const value = outputs.get(name)?.value;
  if (!value) {
    const hint =
      didYouMean(name, outputs.keys()) || " An output is stored once it is applied, and only if it is not null.";
    throw new Refusal([error("No such output", `The state has no output named ${JSON.stringify(name)}.${hint}`)]);
  }
  if (format === OutputFormat.JSON) return `${render.valueJson(value)}\n`;
  if (format !== OutputFormat.RAW) return `${render.formatValue(value)}\n`;
  const text = render.rawValue(value);
  if (text !== undefined) return text;
  const detail = `Only a string, a number or a bool has one, and "${name}" is ${describeTypeWithArticle(value.type)}. Use JSON.`;
  throw new Refusal([error("The output has no raw form", detail)]);
}

/** A state with nothing but the current object of one instance. */
function onlyObject(state: State, text: string): State {
  const diagnostics: Diagnostics = [];
  const [address] = parseInstances([text], diagnostics);
  if (!address) throw new Refusal(diagnostics);
  const object = state.objects.get(address.text);
  if (object) return { ...EMPTY_STATE, objects: new Map([[address.text, object]]) };
  const detail = `The state has no current object at ${address.text}. Name one instance, with its key if it has one.`;
  throw new Refusal([error("Not in the state", detail)]);
}

function stateText(state: State, schemas: ProviderSchemas, format: RenderFormat, style: render.TextOptions): string {
  if (format === RenderFormat.JSON) return `${render.stateJson(state, schemas)}\n`;
  if (format !== RenderFormat.MARKDOWN) return render.renderState(state, schemas, style);
  return render.codeBlock(render.renderState(state, schemas, { color: false }));
}
