export const EXIT = {
  /** Nothing was held and nothing failed. */
  ok: 0,
  /** Something failed, or a value that was looked up is unknown. */
  failed: 1,
  /** The call or the configuration is wrong. */
  wrongCall: 2,
  /** Something was held, and nothing failed. */
  held: 3,
} as const;

export const exitStatusOf = ({ failed, held }: { failed: number; held: number }): number =>
  failed > 0 ? EXIT.failed : held > 0 ? EXIT.held : EXIT.ok;
