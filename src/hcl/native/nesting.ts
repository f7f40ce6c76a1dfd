import { limits } from "../../limits/index.js";

/** Keeps the height of the tree being parsed within the limit, and so every recursion over it on the stack. */
export class Nesting {
  /** Of the node being parsed. */
  depth = 0;
  /** The depth of the deepest node in the current chain of operators. */
  private reach = 0;
  private readonly limit = limits["max-nesting"];
  private readonly refuse: () => never;

  constructor(refuse: () => never) {
    this.refuse = refuse;
  }

  descend(): void {
    this.reach = Math.max(this.reach, ++this.depth);
    if (this.depth > this.limit) this.refuse();
  }

  ascend(): void {
    this.depth--;
  }

  /** Gives what `endChain` needs back. */
  startChain(): number {
    const outer = this.reach;
    this.reach = this.depth;
    return outer;
  }

  /** An operator comes after its first operand, and so pushes down what has been parsed already. */
  wrapChain(): void {
    if (++this.reach > this.limit) this.refuse();
  }

  endChain(outer: number): void {
    this.reach = Math.max(this.reach, outer);
  }
}
