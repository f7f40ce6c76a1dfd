export interface TextOptions {
  readonly color: boolean;
  /** The columns to wrap prose to. Undefined or zero leaves it unwrapped. */
  readonly width?: number | undefined;
}
