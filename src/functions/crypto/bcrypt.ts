import { createRequire } from "node:module";
import { FunctionError } from "../../hcl/index.js";

const DEFAULT_COST = 10n;
const MIN_COST = 4n;
const MAX_COST = 31n;
const MAX_BYTES = 72;

interface Bcrypt {
  genSaltSync(cost: number): string;
  hashSync(password: string, salt: string): string;
}

/** A hash with a new salt. As in Terraform, a cost that is too low means the default. */
export function bcryptHash(password: string, cost: bigint = DEFAULT_COST): string {
  if (cost > MAX_COST) throw new FunctionError(`It can be at most ${MAX_COST}.`, 1);
  if (Buffer.byteLength(password) > MAX_BYTES) throw new FunctionError(`It can have at most ${MAX_BYTES} bytes.`, 0);
  const { genSaltSync, hashSync }: Bcrypt = createRequire(import.meta.url)("bcryptjs");
  const salt = genSaltSync(Number(cost < MIN_COST ? DEFAULT_COST : cost));
  return hashSync(password, salt.replace("$2b$", "$2a$"));
}
