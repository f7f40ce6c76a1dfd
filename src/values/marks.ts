/** A set of marks, as bits. Whatever is derived from a marked value carries its marks. */
export type Marks = number;

export const NO_MARKS: Marks = 0;
export const SENSITIVE: Marks = 1;
export const EPHEMERAL: Marks = 2;
/** On what the console's `type` function gives: the text of a type, to be shown and not used. */
export const TYPE_NAME: Marks = 4;
/** On a stack's reference to a provider configuration, which is the text of its address. */
export const PROVIDER_HANDLE: Marks = 8;
