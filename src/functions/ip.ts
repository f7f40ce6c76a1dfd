export interface Network {
  readonly address: bigint;
  /** The number of bits in an address. */
  readonly width: 32 | 128;
  /** The number of bits in the prefix. */
  readonly length: number;
}

const CIDR = /^([^/]+)\/(\d+)$/;
const IPV4 = /^(\d+)\.(\d+)\.(\d+)\.(\d+)$/;
const HEX_GROUP = /^0*[0-9a-f]{1,4}$/i;
const ZERO_RUNS = /\b0(?::0)+\b/g;

/** Reads CIDR notation, clearing the host bits. Leading zeros are decimal, as in Terraform. */
export function parseNetwork(text: string): Network | undefined {
  const [, written = "", digits] = CIDR.exec(text) ?? [];
  const width = written.includes(":") ? 128 : 32;
  const address = width === 32 ? parseIpv4(written) : parseIpv6(written);
  const length = Number(digits);
  if (address === undefined || length > width) return undefined;
  const hostBits = BigInt(width - length);
  return { address: (address >> hostBits) << hostBits, width, length };
}

export function formatNetwork(network: Network): string {
  return `${formatAddress(network)}/${unmapped(network).length}`;
}

/** An IPv4 address that is mapped into IPv6 shows as plain IPv4. */
export function formatAddress(network: Network): string {
  const { address, width } = unmapped(network);
  return width === 32 ? formatIpv4(address) : formatIpv6(address);
}

/** The IPv4 network that one in `::ffff:0:0/96` stands for. Any other is returned as it is. */
export function unmapped(network: Network): Network {
  const { address, length } = network;
  if (address >> 32n !== 0xffffn) return network;
  return { address: BigInt.asUintN(32, address), width: 32, length: Math.max(0, length - 96) };
}

export function addressCount({ width, length }: Network): bigint {
  return 1n << BigInt(width - length);
}

export function contains(outer: Network, inner: Network): boolean {
  return inner.length >= outer.length && (inner.address ^ outer.address) < addressCount(outer);
}

function parseIpv4(text: string): bigint | undefined {
  const octets = IPV4.exec(text)?.slice(1).map(Number);
  if (!octets || octets.some((octet) => octet > 255)) return undefined;
  return BigInt(octets.reduce((sum, octet) => sum * 256 + octet));
}

function parseIpv6(text: string): bigint | undefined {
  const lastGroup = text.lastIndexOf(":") + 1;
  const embedded = parseIpv4(text.slice(lastGroup));
  const halves = (embedded === undefined ? text : `${text.slice(0, lastGroup)}0:0`).split("::");
  const [head = [], tail = []] = halves.map((half) => (half === "" ? [] : half.split(":")));
  const omitted = 8 - head.length - tail.length;
  if (halves.length > 2 || (halves.length === 2 ? omitted < 1 : omitted !== 0)) return undefined;
  const groups = [...head, ...new Array<string>(omitted).fill("0"), ...tail];
  if (!groups.every((group) => HEX_GROUP.test(group))) return undefined;
  return groups.reduce((sum, group) => (sum << 16n) | BigInt(`0x${group}`), 0n) | (embedded ?? 0n);
}

function formatIpv4(address: bigint): string {
  const bits = Number(address);
  return `${bits >>> 24}.${(bits >>> 16) & 255}.${(bits >>> 8) & 255}.${bits & 255}`;
}

/** The first of the longest runs of zero groups becomes `::`. */
function formatIpv6(address: bigint): string {
  const group = (_: unknown, index: number): string =>
    BigInt.asUintN(16, address >> BigInt(112 - 16 * index)).toString(16);
  const text = Array.from({ length: 8 }, group).join(":");
  const [run] = [...text.matchAll(ZERO_RUNS)].sort((a, b) => b[0].length - a[0].length);
  if (!run) return text;
  return `${text.slice(0, Math.max(0, run.index - 1))}::${text.slice(run.index + run[0].length + 1)}`;
}
