import { relative, resolve } from "node:path";
import type { ClientState, PlanSource, Site, StateSource } from "../jobs.js";
import type { TreeSnapshot, UploadTree } from "../uploads/tree.js";
import type { Uploads } from "../uploads/uploads.js";
import { pack, unpack } from "./codec.js";
import type { HandleKind } from "./handles.js";

// What handles stand for, and how each thing gets from one daemon to another.

export interface OpenConfiguration {
  readonly site: Site;
  /** Undefined for a directory that the caller has named. */
  readonly tree?: UploadTree | undefined;
}

export interface OpenPlan {
  readonly source: PlanSource;
  /** What a plan that a daemon made was made from. */
  readonly origin?: { readonly directory: Reference<string>; readonly state: Reference<StateSource> } | undefined;
}

export type Reference<T> = { readonly handle: string } | { readonly inline: T };

export interface HeldLock {
  /** Set if jobs borrow the lock by this lease. Otherwise it is in a thread of its daemon's. */
  readonly lease: string | undefined;
}

type Place = { readonly directory: string } | { readonly tree: string; readonly rootModule: string };
/** By path from the root module. The text is bytes, since the codec can drop a byte-order mark. */
type Overlay = readonly (readonly [string, Uint8Array])[];

export function configurationKind(uploads: Uploads): HandleKind<OpenConfiguration> {
  return {
    name: "configuration",
    sizeOf: ({ site, tree }) => sum(site.overlay?.values() ?? []) + (tree?.bytes ?? 0),
    dispose: ({ tree }) => tree?.remove(),
    pack: ({ site, tree }) =>
      pack<Place>(tree ? { tree: tree.name, rootModule: tree.rootModule } : { directory: site.directory }),
    async unpack(bytes) {
      const place = unpack<Place>(bytes);
      return "tree" in place
        ? uploaded(await uploads.tree(place.tree, place.rootModule))
        : inDirectory(place.directory);
    },
    parts: {
      files: {
        save: async ({ tree }, store) => tree?.saveIfChanged((snapshot) => store(pack<TreeSnapshot>(snapshot))),
        load: ({ tree }, bytes) => tree?.restore(unpack<TreeSnapshot>(bytes)),
      },
      overlay: {
        async save({ site: { directory, overlay } }, store) {
          const texts = Array.from(
            overlay ?? [],
            ([path, text]) => [relative(directory, path), Buffer.from(text)] as const,
          );
          if (overlay) await store(pack<Overlay>(texts));
        },
        load({ site }, bytes) {
          const texts = unpack<Overlay>(bytes);
          site.overlay = new Map(
            texts.map(([path, text]) => [resolve(site.directory, path), Buffer.from(text).toString()]),
          );
        },
      },
    },
  };
}

export function uploaded(tree: UploadTree): OpenConfiguration {
  return { site: { directory: tree.rootDirectory, temporary: true, top: tree.top }, tree };
}

export function inDirectory(directory: string): OpenConfiguration {
  return { site: { directory, temporary: false } };
}

export const STATE_KIND: HandleKind<ClientState> = {
  name: "state",
  sizeOf: sizeOfState,
  pack: (state) => pack<ClientState>({ ...state, content: { records: [] } }),
  unpack: unpack<ClientState>,
  parts: {
    content: {
      save: ({ content }, store) => store(pack(content)),
      load(state, bytes) {
        state.content = unpack(bytes);
      },
    },
  },
};

export const PLAN_KIND: HandleKind<OpenPlan> = {
  name: "plan",
  sizeOf({ source, origin }) {
    const state = origin && "inline" in origin.state ? origin.state.inline : undefined;
    return sum("file" in source ? [source.file] : source.parts) + (state?.kind === "client" ? sizeOfState(state) : 0);
  },
  pack: pack<OpenPlan>,
  unpack: unpack<OpenPlan>,
};

export const LOCK_KIND: HandleKind<HeldLock> = {
  name: "lock",
  sizeOf: () => 0,
  pack: pack<HeldLock>,
  unpack: unpack<HeldLock>,
};

function sizeOfState({ content }: ClientState): number {
  return "tfstate" in content ? content.tfstate.length : sum(content.records.map(({ value }) => value));
}

function sum(items: Iterable<{ readonly length: number }>): number {
  let total = 0;
  for (const { length } of items) total += length;
  return total;
}
