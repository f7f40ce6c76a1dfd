/** Something with a name, as hover and completion present it. */
export interface Member {
  readonly name: string;
  readonly kind: "block" | "argument" | "label" | "reference" | "function";
  readonly detail?: string | undefined;
  readonly description?: string | undefined;
  readonly required?: boolean | undefined;
  /** Of a block: their names. */
  readonly labels?: readonly string[] | undefined;
  /** What it is set to must not be shown. */
  readonly secret?: boolean | undefined;
  /** Only the provider sets it. */
  readonly readOnly?: boolean | undefined;
}

/** Such as `string, required, sensitive`. */
export function detailOf(type: string, flags: Readonly<Record<string, boolean | undefined>>): string {
  return [type, ...Object.keys(flags).filter((flag) => flags[flag])].join(", ");
}
