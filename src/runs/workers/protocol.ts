/** What a job may ask of the main thread. Arguments and results must survive a structured clone. */
export type Calls<T> = { readonly [Name in keyof T]: (...args: never[]) => Promise<unknown> };

export type ToWorker =
  | { readonly kind: "job"; readonly job: unknown; readonly cancelled: boolean }
  | { readonly kind: "cancel" }
  | { readonly kind: "return"; readonly id: number; readonly result: unknown }
  | { readonly kind: "throw"; readonly id: number; readonly message: string };

export type FromWorker =
  | { readonly kind: "output"; readonly output: unknown }
  | { readonly kind: "call"; readonly id: number; readonly name: string; readonly args: readonly unknown[] }
  | { readonly kind: "done"; readonly result: unknown; readonly heldBytes: number };
