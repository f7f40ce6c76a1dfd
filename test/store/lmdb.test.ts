import { scratchDirectory } from "../support/scratch-directory.js";
import { storeContract } from "./contract.js";

storeContract(() => ({ directory: scratchDirectory() }));
