// The command's protobuf descriptors. Building all of the API's takes as long as starting Node, and a command uses
// few. So scripts/descriptors.mjs records them as it bundles, and each is brought back when it is first reached.

/** Descriptors as JSON, one a line. Under `links` are the properties that lead to others, given by line number. */
declare const FURROW_DESCRIPTORS: string;

type Link = number | Link[] | { [key: string]: Link };

interface Recorded {
  readonly kind: string;
  readonly name: string;
  readonly typeName?: string;
  readonly parent?: Recorded;
}

const lines = FURROW_DESCRIPTORS.split("\n");
const revived = new Map<number, object>();

/** What JSON cannot hold. The API is proto3, which has no default values. */
const METHODS = {
  getDefaultValue(): undefined {},
  toString(this: Recorded): string {
    return `${this.kind} ${this.typeName ?? (this.parent ? `${this.parent.typeName}.${this.name}` : this.name)}`;
  },
};

/** It has all that the library's own has but `proto`, which only reflection reads. */
export function descriptorAt(line: number): object {
  const known = revived.get(line);
  if (known) return known;
  const { own, links }: { own: object; links: Record<string, Link> } = JSON.parse(lines[line] ?? "");
  const descriptor = Object.assign(own, METHODS);
  for (const [key, link] of Object.entries(links)) {
    let value: unknown;
    Object.defineProperty(descriptor, key, { enumerable: true, get: (): unknown => (value ??= follow(link)) });
  }
  revived.set(line, descriptor);
  return descriptor;
}

function follow(link: Link): unknown {
  if (typeof link === "number") return descriptorAt(link);
  if (Array.isArray(link)) return link.map(follow);
  return Object.fromEntries(Object.entries(link).map(([key, item]) => [key, follow(item)]));
}
