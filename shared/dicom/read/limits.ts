const MIB = 1024 * 1024;

/** Bounds on one object, each above anything that a real device writes. */
export const LIMITS = {
  nesting: 64,
  /** Elements, items and fragments together. */
  elements: 4_000_000,
  topLevelElements: 100_000,
  /** Everything but pixel data and other bulk values, which stay in the source. */
  headerBytes: 256 * MIB,
  inflatedBytes: 1024 * MIB,
  /** One decoded frame. */
  frameBytes: 512 * MIB,
} as const;
