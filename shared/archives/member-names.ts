/** Makes the names in one archive unique, and safe as relative paths. They are part of input ids, so must not change. */
export class MemberNames {
  readonly #taken = new Set<string>();
  readonly #folders = new Set<string>();

  add(name: string): string {
    const parts = name
      .slice(0, 512)
      .split(/[\\/]/)
      .filter((part) => !/^\.*$/.test(part));
    let path = parts.map((part) => part.replace(/[\p{Cc}:]|!$/gu, '_')).join('/') || 'unnamed';
    while (this.#taken.has(path)) path += `~${this.#taken.size}`;
    this.#taken.add(path);
    for (const { index } of path.matchAll(/\//g)) this.#folders.add(path.slice(0, index));
    return path;
  }

  /** An unused name for a file whose own name a folder has. Call it only after all names are added. */
  otherFolderFor(name: string): string | undefined {
    if (!this.#folders.has(name)) return undefined;
    let folder = name;
    while (this.#folders.has(folder) || this.#taken.has(folder)) folder += '~';
    this.#folders.add(folder);
    return folder;
  }
}
