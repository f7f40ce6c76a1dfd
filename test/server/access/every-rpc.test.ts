import { readdirSync, readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connect, PlanDelivery } from "../../../src/client/index.js";
import { as, bearer, EVERYTHING, sharedRemoteDaemon } from "../../support/remote.js";
import { outcomeOf } from "./support.js";

const ROLES = ["read", "plan", "apply", "admin"];

const generated = await Promise.all(
  readdirSync("src/gen/furrow/v1").map((name) => import(`../../../src/gen/furrow/v1/${name.replace(/\.ts$/, "")}.ts`)),
);
const rpcs = generated.flatMap(Object.values).flatMap((value) => (value.kind === "service" ? value.methods : []));

/** The manual is the second opinion on what each RPC needs. */
const documented = new Map(
  Array.from(readFileSync("docs/access.md", "utf8").matchAll(/^\| `(read|plan|apply|admin)` \| (.*) \|$/gm)).flatMap(
    ([, role, names]) => names.match(/\w+/g).map((name) => [name, role]),
  ),
);

const daemon = sharedRemoteDaemon({
  callers: {
    nobody: [],
    ...Object.fromEntries(ROLES.map((role) => [role, { ...EVERYTHING, role }])),
    team: { role: "admin", workspaces: ["ours/*"], secrets: true },
    "team-and-others": { role: "admin", workspaces: ["ours/*"], secrets: true, other_states: true },
  },
});
let client;
beforeAll(async () => {
  client = await connect({ address: daemon.port });
});
afterAll(() => client.close());

function call(rpc, request, options) {
  return outcomeOf(client[rpc.localName](rpc.methodKind === "client_streaming" ? [request] : request, options));
}

/** Each field that can name a state, as a function from a workspace's name to a part of a request. */
function stateFields(message, isOfWorkspaces = false, seen = []) {
  if (message.name === "WorkspaceState") return [{ path: "", naming: (name) => ({ name }) }];
  if (seen.includes(message)) return [];
  return message.fields.flatMap((field) => {
    const isName = field.scalar && ((isOfWorkspaces && field.name === "name") || /workspace/.test(field.name));
    const inner = isName ? [{ path: "", naming: (name) => name }] : [];
    if (field.message) inner.push(...stateFields(field.message, false, [...seen, message]));
    return inner.map(({ path, naming }) => ({
      path: `.${field.name}${path}`,
      naming(name) {
        const value = field.fieldKind === "list" ? [naming(name)] : naming(name);
        return field.oneof
          ? { [field.oneof.localName]: { case: field.localName, value } }
          : { [field.localName]: value };
      },
    }));
  });
}

const fieldsOf = (rpc) => stateFields(rpc.input, rpc.parent.name === "WorkspaceService");

test("the manual gives each RPC a role, and the walk finds the fields that name states", () => {
  expect([...documented.keys()].sort()).toEqual(rpcs.map(({ name }) => name).sort());
  const found = rpcs.flatMap((rpc) => fieldsOf(rpc).map(({ path }) => rpc.name + path));
  expect(found).toEqual(
    expect.arrayContaining([
      "EditState.destination.workspace",
      "Describe.basis.state.workspace",
      "ListWorkspaceObjects.workspace",
      "DeleteWorkspace.name",
    ]),
  );
});

describe.each(rpcs.map((rpc) => [rpc.name, rpc]))("%s", (name, rpc) => {
  const role = documented.get(name);
  const fields = fieldsOf(rpc);

  test("needs credentials, a grant and its role", async () => {
    expect(await call(rpc, {})).toMatch(/^unauthenticated/);
    expect(await call(rpc, {}, bearer("unknown"))).toMatch(/^unauthenticated/);
    expect(await call(rpc, {}, as("nobody"))).toBe("permission_denied: token:nobody has no grant.");
    for (const below of ROLES.slice(0, ROLES.indexOf(role))) {
      expect(await call(rpc, {}, as(below))).toMatch(`permission_denied: token:${below} lacks the role "${role}"`);
    }
    if (name !== "Stop") expect(await call(rpc, {}, as(role))).not.toMatch(/^(permission_denied|unauthenticated)/);
  });

  test.each(fields)("needs that role on the workspace in $path", async (field) => {
    const ours = Object.assign({}, ...fields.map(({ naming }) => naming("ours/a")));
    expect(await call(rpc, ours, as("team"))).not.toMatch(/^permission_denied/);
    expect(await call(rpc, { ...ours, ...field.naming("theirs/a") }, as("team-and-others"))).toMatch(
      /^permission_denied: .* lacks the role "\w+" on the workspace "theirs\/a"/,
    );
  });

  const refs = rpc.input.fields.filter(({ message, oneof }) => message?.name === "StateRef" && !oneof);
  test.each(refs)("needs other_states for any other $name", async ({ localName }) => {
    const ours = Object.assign({}, ...fields.map(({ naming }) => naming("ours/a")));
    const kinds = { handle: "h", records: {}, tfstate: new Uint8Array(), backend: {} };
    for (const ref of [{ case: undefined }, ...Object.entries(kinds).map(([kind, value]) => ({ case: kind, value }))]) {
      expect(await call(rpc, { ...ours, [localName]: { ref } }, as("team"))).toMatch(
        /^permission_denied.*other_states/,
      );
    }
  });
});

test("a request that names no state is about the backend", async () => {
  const plan = { delivery: PlanDelivery.HANDLE };
  for (const method of ["plan", "evaluate", "describe", "getOutputs", "lockState", "initBackend", "forceUnlockState"]) {
    expect(await outcomeOf(client[method](plan, as("team")))).toMatch(/^permission_denied.*other_states/);
  }
});

test.each(["getStatus", "stop"])("%s needs admin over all workspaces", async (method) => {
  expect(await outcomeOf(client[method]({}, as("team-and-others")))).toMatch(/^permission_denied.* all workspaces/);
});

test.each([
  ["editState", { edit: { case: "overwrite", value: {} } }],
  ["editState", { edit: { case: "taint", value: {} }, destination: {} }],
  ["initBackend", { copy: 1 }],
  ["selectBackendWorkspace", { orCreate: true }],
])("%s needs admin for %j", async (method, request) => {
  expect(await outcomeOf(client[method](request, as("apply")))).toMatch(/^permission_denied.* "admin"/);
});
