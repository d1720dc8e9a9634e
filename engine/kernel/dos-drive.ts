export interface DosEntry {
  readonly name: string;
  readonly isDirectory: boolean;
  readonly size: number;
  readonly modified: Date;
}

/**
 * Drive C:. A path is a list of names from its root, matched in any letter case. No path leads
 * outside the drive. Trouble other than absence is a `ProvoError`.
 */
export interface DosDrive {
  read(path: readonly string[]): Uint8Array | undefined;
  list(path: readonly string[]): DosEntry[] | undefined;
  write(path: readonly string[], data: Uint8Array): void;
}
