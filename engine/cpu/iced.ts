import { createRequire } from 'node:module';
import type * as Iced from 'iced-x86';

export const LONGEST_INSTRUCTION = 15;

let library: typeof Iced | undefined;

/** Loaded on first use: a server with only built-in drivers never decodes an instruction. */
export function iced(): typeof Iced {
  return (library ??= createRequire(import.meta.url)('iced-x86') as typeof Iced);
}

/**
 * Lends `use` the instruction at an address, which lives in WebAssembly memory and must be freed.
 * Gives undefined when the bytes end before the instruction does.
 */
export function withInstruction<T>(
  bytes: Uint8Array,
  address: number,
  use: (instruction: Iced.Instruction) => T,
): T | undefined {
  const { Decoder, DecoderError, DecoderOptions: Option } = iced();
  // A 486 ignores the REP prefixes to which later processors gave a meaning.
  const options = Option.NoPause | Option.NoWbnoinvd | Option.NoMPFX_0FBC | Option.NoMPFX_0FBD;
  const decoder = new Decoder(32, bytes.subarray(address, address + LONGEST_INSTRUCTION), options);
  decoder.ip = BigInt(address);
  const instruction = decoder.decode();
  try {
    return decoder.lastError === DecoderError.NoMoreBytes ? undefined : use(instruction);
  } finally {
    instruction.free();
    decoder.free();
  }
}
