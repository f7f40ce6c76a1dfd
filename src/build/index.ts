/** Which build of the package is running, and where its files are. */
export interface Build {
  readonly version: string;
  /** A hash of the sources. */
  readonly id: string;
  /** Holds `cli.js` and `worker.js`. */
  readonly directory: URL;
}

/** Defined by scripts/bundle.mjs, so only bundled code can ask. */
declare const FURROW_BUILD: { readonly version: string; readonly id: string };

export function thisBuild(): Build {
  // The bundler puts this code in an entry point, or in a chunk one level below.
  const directory = new URL(/\/chunks\/[^/]+$/.test(import.meta.url) ? ".." : ".", import.meta.url);
  return { ...FURROW_BUILD, directory };
}
