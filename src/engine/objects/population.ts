import { type BlockAddress, blockOf, type ModuleInstanceAddress } from "../../addresses/index.js";
import type { StoredObject } from "../../state/index.js";
import { cached } from "../../values/index.js";

/** Things with a resource address, found by block and by module instance without a search. */
export class Population<T extends Pick<StoredObject, "address">> {
  private readonly blocks = new Map<BlockAddress, Map<string, T[]>>();

  constructor(members: Iterable<T> = []) {
    for (const member of members) this.add(member);
  }

  add(member: T): void {
    const byModule = cached(this.blocks, blockOf(member.address), () => new Map<string, T[]>());
    cached(byModule, member.address.module.text, () => []).push(member);
  }

  has(block: BlockAddress): boolean {
    return this.blocks.has(block);
  }

  ofBlock(block: BlockAddress): T[] {
    return [...(this.blocks.get(block)?.values() ?? [])].flat();
  }

  inModule(block: BlockAddress, module: ModuleInstanceAddress): readonly T[] {
    return this.blocks.get(block)?.get(module.text) ?? [];
  }
}
