import { hash } from "node:crypto";
import type { ValueFunction } from "../hcl/index.js";
import { textFunction } from "./define.js";

export const sha1: ValueFunction = textFunction((text) => hash("sha1", text, "hex"));
