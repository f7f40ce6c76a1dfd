import type { ValueFunction } from "../hcl/index.js";
import { textFunction } from "./define.js";
import { titleCaseOf, upperCase } from "./letter-case.js";

export const upper: ValueFunction = textFunction(upperCase);

/** A word starts after white space, or after any ASCII character but a letter, digit or underscore. */
const WORD_START = /(?<=^|\p{White_Space}|[^\w\P{ASCII}])./gsu;

export const title: ValueFunction = textFunction((text) => text.replace(WORD_START, titleCaseOf));
