import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { BOOL, boolValue, listType, listValue, type Num, quoteString, STRING, stringValue } from "../values/index.js";
import { define, param, type Reader, textOf } from "./define.js";
import { addressCount, contains, formatAddress, formatNetwork, type Network, parseNetwork, unmapped } from "./ip.js";

// Terraform checks only the low 64 bits of a host's or a subnet's number, and so do these: results that it has given
// may be in use, however odd.

const MAX_NEW_BITS = 32;

const PREFIX: Reader<Network> = {
  name: "prefix",
  type: STRING,
  read(argument, index) {
    const text = textOf(argument, index);
    const network = parseNetwork(text);
    if (network) return network;
    throw new FunctionError(
      `${quoteString(text)} is not an address and a prefix length, such as "10.0.0.0/16".`,
      index,
    );
  },
};

/** A negative number counts back from the end. */
export const cidrhost: ValueFunction = define({
  parameters: [PREFIX, param.number("hostnum")],
  returns: STRING,
  call(network, number) {
    const count = addressCount(network);
    const given = wholeNumber(number, 1);
    const index = given < 0n ? count + given : given;
    // In a mapped prefix, Terraform puts the number where the last bit of an IPv4 address would be.
    const shift = BigInt(network.width - unmapped(network).width);
    const address = network.address | (index << shift);
    if (index < 0n || BigInt.asIntN(64, given) >= count || address >> BigInt(network.width) > 0n) {
      throw new FunctionError(`In a /${network.length}, it must be from ${-count} to ${count - 1n}.`, 1);
    }
    return stringValue(formatAddress({ ...network, address }));
  },
});

export const cidrnetmask: ValueFunction = define({
  parameters: [PREFIX],
  returns: STRING,
  call(network) {
    if (unmapped(network).width !== 32) throw new FunctionError("Only IPv4 has netmasks, and this is IPv6.", 0);
    return stringValue(formatAddress({ ...network, address: (1n << BigInt(network.width)) - addressCount(network) }));
  },
});

export const cidrsubnet: ValueFunction = define({
  parameters: [PREFIX, param.integer("newbits"), param.number("netnum")],
  returns: STRING,
  call(network, newBits, number) {
    const subnet = extended(network, newBits, 1);
    const index = wholeNumber(number, 2);
    const count = 1n << (newBits < 0n ? 64n : newBits);
    const address = magnitude(network.address | (index * addressCount(subnet)));
    if (BigInt.asUintN(64, magnitude(index)) >= count || address >> BigInt(network.width) > 0n) {
      throw new FunctionError(`With ${newBits} new bits, it must be from 0 to ${count - 1n}.`, 2);
    }
    return stringValue(formatNetwork({ ...subnet, address }));
  },
});

/** Each subnet takes the first place of its size after the one before. */
export const cidrsubnets: ValueFunction = define({
  parameters: [PREFIX],
  variadic: param.integer("newbits"),
  returns: listType(STRING),
  call(network, sizes) {
    let free = network.address;
    const subnets = sizes.map((newBits, index) => {
      const refuse = (reason: string): never => {
        throw new FunctionError(reason, index + 1);
      };
      if (newBits < 1 || newBits > MAX_NEW_BITS) refuse(`It must be from 1 to ${MAX_NEW_BITS}.`);
      const shape = extended(network, newBits, index + 1);
      const size = addressCount(shape);
      const subnet = { ...shape, address: ((free + size - 1n) / size) * size };
      if (unmapped(subnet) !== subnet) refuse("No subnet can be an IPv4 one that is mapped into IPv6.");
      if (subnet.address === 0n) refuse("No subnet can start at the address zero.");
      if (!contains(network, subnet)) refuse(`${formatNetwork(network)} has no room left for a /${subnet.length}.`);
      free = subnet.address + size;
      return stringValue(formatNetwork(subnet));
    });
    return listValue(STRING, subnets);
  },
});

export const cidrcontains: ValueFunction = define({
  parameters: [PREFIX, param.string("address")],
  returns: BOOL,
  call(network, text) {
    const parsed = parseNetwork(text) ?? parseNetwork(`${text}/${text.includes(":") ? 128 : 32}`);
    if (!parsed) throw new FunctionError(`${quoteString(text)} is neither an address nor a prefix.`, 1);
    const [outer, inner] = [unmapped(network), unmapped(parsed)];
    if (outer.width !== inner.width) throw new FunctionError("Both must be IPv4, or both IPv6.", 1);
    return boolValue(contains(outer, inner));
  },
});

function extended(network: Network, newBits: bigint, argument: number): Network {
  const length = network.length + Number(newBits);
  if (length >= 0 && length <= network.width) return { ...network, length };
  throw new FunctionError(`It would make the prefix /${length}, and the address has ${network.width} bits.`, argument);
}

function wholeNumber(number: Num, argument: number): bigint {
  if (number.isInteger() && Math.abs(number.toNumber()) <= 2 ** 128) return number.toBigInt();
  throw new FunctionError("It must be a whole number that fits an address.", argument);
}

function magnitude(number: bigint): bigint {
  return number < 0n ? -number : number;
}
