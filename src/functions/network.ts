import { FunctionError, type ValueFunction } from "../hcl/index.js";
import { quoteString, STRING, stringValue } from "../values/index.js";
import { define, param } from "./define.js";
import { formatNetwork, type Network, parseNetwork } from "./ip.js";

export const cidrsubnet: ValueFunction = define({
  parameters: [param.string("prefix"), param.integer("newbits"), param.number("netnum")],
  returns: STRING,
  call(prefix, newBits, number) {
    const { address, width, length: outer } = readNetwork(prefix);
    const length = outer + Number(newBits);
    if (length < 0 || length > width) {
      throw new FunctionError(`It would make the prefix /${length}, and the address has ${width} bits.`, 1);
    }
    // Terraform takes negative new bits, and then sets no limit but the address's own.
    const count = 1n << BigInt(newBits < 0 ? length : newBits);
    const index = number.isInteger() && Math.abs(number.toNumber()) <= 2 ** width ? number.toBigInt() : -1n;
    if (index < 0n || index >= count) {
      throw new FunctionError(`With ${newBits} new bits, it must be a whole number from 0 to ${count - 1n}.`, 2);
    }
    return stringValue(formatNetwork({ address: address | (index << BigInt(width - length)), width, length }));
  },
});

function readNetwork(prefix: string): Network {
  const network = parseNetwork(prefix);
  if (network) return network;
  throw new FunctionError(`${quoteString(prefix)} is not an address and a prefix length, such as "10.0.0.0/16".`, 0);
}
