/** A set of marks, as bits. Whatever is derived from a marked value carries its marks. */
export type Marks = number;

export const NO_MARKS: Marks = 0;
export const SENSITIVE: Marks = 1;
export const EPHEMERAL: Marks = 2;
