import { keyBytes } from "../keys.js";
import { type Batch, isSameValue, type Slot } from "../store.js";

/** All that a batch does with one key. */
interface Step {
  readonly key: Buffer;
  condition?: Slot;
  change?: Slot;
}

const BYTEA_TYPE = 17;

/** A batch as the last four arguments of `furrow.write`. Undefined if its conditions contradict each other. */
export function encodeSteps({ conditions = [], changes }: Batch): Buffer[] | undefined {
  const byKey = new Map<string, Step>();
  const stepOf = (text: string): Step => {
    const key = keyBytes(text);
    // Texts with lone surrogates can differ, and yet be one key.
    const name = key.toString("latin1");
    const step = byKey.get(name) ?? { key };
    byKey.set(name, step);
    return step;
  };
  for (const condition of conditions) {
    const step = stepOf(condition.key);
    if (step.condition && !isSameValue(step.condition.value, condition.value)) return undefined;
    step.condition = condition;
  }
  for (const change of changes) stepOf(change.key).change = change;

  const steps = [...byKey.values()].sort((a, b) => a.key.compare(b.key));
  return [
    Buffer.from(steps.map(({ condition, change }) => (condition && change ? "b" : condition ? "c" : "w")).join("")),
    binaryArray(steps.map(({ key }) => key)),
    binaryArray(steps.map(({ condition }) => condition?.value)),
    binaryArray(steps.map(({ change }) => change?.value)),
  ];
}

/** A `bytea[]` in the protocol's binary form. The driver would send it as text, of twice the size. */
function binaryArray(elements: readonly (Uint8Array | undefined)[]): Buffer {
  const [dimensions, hasNulls, lowerBound] = [1, 1, 1];
  const header = [dimensions, hasNulls, BYTEA_TYPE, elements.length, lowerBound];
  const bytes = Buffer.allocUnsafe(
    elements.reduce((sum, element) => sum + 4 + (element?.length ?? 0), 4 * header.length),
  );
  let offset = 0;
  for (const number of header) offset = bytes.writeInt32BE(number, offset);
  for (const element of elements) {
    offset = bytes.writeInt32BE(element?.length ?? -1, offset);
    if (!element) continue;
    bytes.set(element, offset);
    offset += element.length;
  }
  return bytes;
}
