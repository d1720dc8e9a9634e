// A volume's names are a stranger's. These rules are the strictest of Linux, macOS and Windows
// together, so that an extracted tree can be carried to any of them.

const MAX_NAME_BYTES = 255;
const MAX_EXTENSION_LENGTH = 16;

const FORBIDDEN_CHARACTERS = /[<>:"/\\|?*\p{Cc}\p{Cs}\p{Bidi_Control}\u2028\u2029]/gu;
const TRAILING_DOTS_AND_SPACES = /[. ]+$/;
const WINDOWS_DEVICE = /^(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|CLOCK\$|(COM|LPT)[0-9¹²³]) *(\.|$)/i;
const PLAIN_NAME = /^[\w~-][\w ~.-]{0,200}[\w~-]$/;

export function portableName(name: string): string {
  const mended = PLAIN_NAME.test(name)
    ? name
    : fit(name.replace(FORBIDDEN_CHARACTERS, '_'), '').replace(TRAILING_DOTS_AND_SPACES, (tail) =>
        '_'.repeat(tail.length),
      );
  return mended === '' || WINDOWS_DEVICE.test(mended) ? fit(`_${mended}`, '') : mended;
}

export function isPortableName(name: string): boolean {
  return portableName(name) === name;
}

/** Puts `tag` before the extension, and shortens the stem until the name fits. */
function fit(name: string, tag: string): string {
  const dot = name.lastIndexOf('.');
  const split = dot > 0 && name.length - dot <= MAX_EXTENSION_LENGTH ? dot : name.length;
  const ending = tag + name.slice(split);
  const room = MAX_NAME_BYTES - Buffer.byteLength(ending);
  const stem = name.slice(0, split);
  if (Buffer.byteLength(stem) <= room) return stem + ending;
  const { read } = new TextEncoder().encodeInto(stem, new Uint8Array(room));
  return stem.slice(0, read) + ending;
}

/** Equal for names that some file system takes for the same. */
function identity(name: string): string {
  if (PLAIN_NAME.test(name)) return name.toUpperCase();
  const visible = name.replace(/\p{Default_Ignorable_Code_Point}/gu, '');
  return visible.normalize('NFD').toLowerCase().toUpperCase().normalize('NFD');
}

/** The names given out in one folder of the host. No two are alike. */
export class FolderNames {
  private readonly taken = new Set<string>();
  private readonly lastNumber = new Map<string, number>();

  /** Gives a name for each. Those that need no change come first, so that they keep theirs. */
  claimAll(names: readonly string[]): string[] {
    const kept = names.map((name) => isPortableName(name) && this.take(name));
    return names.map((name, index) => (kept[index] ? name : this.claim(name)));
  }

  claim(name: string): string {
    const portable = portableName(name);
    if (this.take(portable)) return portable;
    const key = identity(portable);
    for (let number = (this.lastNumber.get(key) ?? 1) + 1; ; number++) {
      const numbered = fit(portable, ` (${number})`);
      if (!this.take(numbered)) continue;
      this.lastNumber.set(key, number);
      return numbered;
    }
  }

  /** False if it is taken already. */
  take(name: string): boolean {
    const before = this.taken.size;
    return this.taken.add(identity(name)).size > before;
  }
}
