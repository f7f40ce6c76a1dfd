import { testProvider } from "../support/test-provider.mjs";

/** Builds the test provider before the test files would all try to. */
export default async function setup() {
  await testProvider();
}
