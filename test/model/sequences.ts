// Seeded sequences of edits to a small configuration of `terraform_data`, with the options to plan each one with.

export class Dice {
  #state: number;

  constructor(seed: number) {
    this.#state = Math.imul(seed, 0x9e3779b1) >>> 0;
  }

  /** From 0 to `limit` - 1. */
  below(limit: number) {
    this.#state = (this.#state + 0x6d2b79f5) >>> 0;
    let bits = Math.imul(this.#state ^ (this.#state >>> 15), this.#state | 1);
    bits ^= bits + Math.imul(bits ^ (bits >>> 7), bits | 61);
    return ((bits ^ (bits >>> 14)) >>> 0) % limit;
  }

  percent(chance: number) {
    return this.below(100) < chance;
  }

  pick(items) {
    return items[this.below(items.length)];
  }
}

const REPEATS = [
  "",
  "",
  "",
  "count = 0",
  "count = 1",
  "count = 2",
  'for_each = toset(["x"])',
  'for_each = toset(["x", "y"])',
];
const LINKS = ["input", "input", "trigger", "trigger", "local", "output", "depends_on", "triggered_by"];

/** Each step has `files`, `options`, and `needs`: the resource blocks that each one depends on, directly or not. */
export function sequence(seed: number, length = 3) {
  const dice = new Dice(seed);
  const world = { blocks: [], statements: [], made: 0 };
  for (let count = 2 + dice.below(3); count > 0; count--) addBlock(world, dice);
  return Array.from({ length }, (_, step) => {
    world.statements = [];
    for (let count = step === 0 ? 0 : 1 + dice.below(3); count > 0; count--) dice.pick(EDITS)(world, dice);
    return { files: render(world), options: step === 0 ? {} : optionsFor(world, dice), needs: needsOf(world) };
  });
}

/** A block may link only to those before it, so the configuration has no cycle. */
function addBlock(world, dice) {
  const block = {
    name: `r${world.made++}`,
    isModule: dice.percent(20),
    repeat: dice.pick(REPEATS),
    input: 0,
    trigger: 0,
    createFirst: dice.percent(25),
    ignoreInput: dice.percent(8),
    secret: dice.percent(8),
    checked: dice.percent(12),
    exported: dice.percent(35),
    links: [],
  };
  world.blocks.splice(dice.below(world.blocks.length + 1), 0, block);
  relink(world, dice, block);
}

function relink({ blocks }, dice, block) {
  const earlier = blocks.slice(0, blocks.indexOf(block)).filter(() => dice.percent(55));
  block.links = earlier.map((to) => ({ to, via: dice.pick(LINKS) }));
}

function dropBlock(world, block) {
  world.blocks = world.blocks.filter((other) => other !== block);
  for (const other of world.blocks) other.links = other.links.filter(({ to }) => to !== block);
}

const withBlock = (edit) => (world, dice) => world.blocks.length > 0 && edit(dice.pick(world.blocks), dice, world);
const flip = (flag) => withBlock((block) => Object.assign(block, { [flag]: !block[flag] }));

const EDITS = [
  addBlock,
  withBlock((block) => block.input++),
  withBlock((block) => block.trigger++),
  withBlock((block) => block.trigger++),
  withBlock((block, dice) => Object.assign(block, { repeat: dice.pick(REPEATS) })),
  withBlock((block, dice, world) => relink(world, dice, block)),
  withBlock((block, _, world) => dropBlock(world, block)),
  flip("createFirst"),
  (world, dice) => flip(dice.pick(["secret", "exported", "ignoreInput"]))(world, dice),
  (world, dice) => {
    world.blocks.reverse();
    for (const block of world.blocks) relink(world, dice, block);
  },
  withBlock((block, dice, world) => {
    const from = addressOf(block);
    if (dice.percent(30)) {
      dropBlock(world, block);
      world.statements.push(`removed {\n  from = ${from}\n  lifecycle { destroy = false }\n}`);
      return;
    }
    block.name = `r${world.made++}`;
    world.statements.push(`moved {\n  from = ${from}\n  to = ${addressOf(block)}\n}`);
  }),
];

function optionsFor({ blocks }, dice) {
  const roll = dice.below(100);
  const block = blocks.length > 0 ? dice.pick(blocks) : undefined;
  if (roll < 6) return { mode: "destroy" };
  if (roll < 10) return { mode: "refresh-only" };
  if (roll < 15) return { refresh: false };
  if (block && roll < 23) return { targets: [addressOf(block)] };
  if (block && roll < 27) return { mode: "destroy", targets: [addressOf(block)] };
  if (block && roll < 35 && !block.isModule && block.repeat === "") return { replace: [addressOf(block)] };
  return {};
}

function addressOf({ name, isModule }) {
  return `${isModule ? "module" : "terraform_data"}.${name}`;
}

function read(block, attribute) {
  return block.repeat === ""
    ? `${addressOf(block)}.${attribute}`
    : `[for one in ${addressOf(block)} : one.${attribute}]`;
}

function render({ blocks, statements }) {
  const modules = blocks
    .filter(({ isModule }) => isModule)
    .map((block) => [`${block.name}/main.tf`, renderModule(block)]);
  return {
    "main.tf": `${[...blocks.flatMap(renderBlock), ...statements].join("\n")}\n`,
    ...Object.fromEntries(modules),
  };
}

function renderBlock(block) {
  // Only a single resource is sure to have an instance that can trigger another.
  const canTrigger = ({ to }) => !block.isModule && !to.isModule && to.repeat === "";
  const links = block.links.map((link) =>
    link.via === "triggered_by" && !canTrigger(link) ? { ...link, via: "trigger" } : link,
  );
  const via = (kind) => links.filter((link) => link.via === kind).map(({ to }) => to);
  const inputs = [
    block.input,
    `local.${block.name}`,
    ...via("input").map((to) => read(to, "id")),
    ...via("output").map((to) => read(to, "output")),
  ];
  const triggers = [
    block.secret ? `sensitive(${block.trigger})` : block.trigger,
    ...via("trigger").map((to) => read(to, "id")),
  ];
  return [
    `locals { ${block.name} = [${via("local").map((to) => read(to, "id"))}] }`,
    block.isModule
      ? `module "${block.name}" {\n  source = "./${block.name}"`
      : `resource "terraform_data" "${block.name}" {`,
    `  ${block.repeat}`,
    `  input = [${inputs.join(", ")}]`,
    `  triggers_replace = [${triggers.join(", ")}]`,
    `  depends_on = [${via("depends_on").map(addressOf)}]`,
    block.isModule ? "}" : `${lifecycle(block, via("triggered_by"))}\n}`,
    block.exported ? `output "${block.name}" { value = ${read(block, "id")} }` : "",
  ];
}

function lifecycle({ createFirst, ignoreInput, checked }, triggeredBy) {
  const condition = 'postcondition {\n      condition = self.id != ""\n      error_message = "No id."\n    }';
  const lines = [
    `create_before_destroy = ${createFirst}`,
    `ignore_changes = [${ignoreInput ? "input" : ""}]`,
    `replace_triggered_by = [${triggeredBy.map(addressOf)}]`,
  ];
  return `  lifecycle {\n    ${[...lines, ...(checked ? [condition] : [])].join("\n    ")}\n  }`;
}

function renderModule(block) {
  return `variable "input" {}
variable "triggers_replace" {}
resource "terraform_data" "first" {
  input = var.input
  triggers_replace = var.triggers_replace
${lifecycle(block, [])}
}
resource "terraform_data" "second" { triggers_replace = terraform_data.first.id }
output "id" { value = terraform_data.second.id }
output "output" { value = terraform_data.second.output }
`;
}

function needsOf({ blocks }) {
  const resourcesOf = (block) =>
    block.isModule
      ? ["first", "second"].map((name) => `module.${block.name}.terraform_data.${name}`)
      : [addressOf(block)];
  const needs = new Map();
  for (const block of blocks) {
    let reached = block.links.flatMap(({ to }) =>
      resourcesOf(to).flatMap((address) => [address, ...needs.get(address)]),
    );
    for (const address of resourcesOf(block)) {
      needs.set(address, new Set(reached));
      reached = [...reached, address];
    }
  }
  return needs;
}
