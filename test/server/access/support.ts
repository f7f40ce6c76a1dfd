import { uploadFiles } from "../../../src/client/index.js";
import { all } from "../support.js";

export const workspace = (name, more = {}) => ({ ref: { case: "workspace", value: { name, ...more } } });
export const handle = (value) => ({ ref: { case: "handle", value } });

/** The responses of a call of any kind. */
export async function responsesOf(call) {
  return Symbol.asyncIterator in call ? all(call) : [await call];
}

/** `ok`, or the code and the message of the failure. */
export function outcomeOf(call) {
  return responsesOf(call).then(
    () => "ok",
    ({ code, message }) => `${code}: ${message}`,
  );
}

export async function uploaded(client, files) {
  return handle((await uploadFiles(client, files)).handle);
}
