import type { Instruction } from '../decoder.ts';
import type { Emitter } from '../emitter.ts';

/** What an instruction does, said by writing the JavaScript for it. */
export type Meaning = (code: Emitter, instruction: Instruction) => void;

/** By mnemonic. */
export type Meanings = Readonly<Record<string, Meaning>>;

/** One meaning under several mnemonics. */
export function named(mnemonics: string, meaning: Meaning): Meanings {
  return Object.fromEntries(mnemonics.split(' ').map((mnemonic) => [mnemonic, meaning]));
}

export const nothing: Meaning = () => undefined;
