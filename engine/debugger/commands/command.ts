import type { Debugger } from '../debugger.ts';
import type { Operands } from '../expression.ts';

/** What the commands of one session remember between them. */
export interface CommandContext {
  readonly debug: Debugger;
  /** What an empty line will run: a command that goes on where the last one ended. */
  repeat: (() => string[]) | undefined;
  /** Where D and U go on if they are given no address. */
  nextDump: number | undefined;
  nextListing: number | undefined;
  /** Set by a command that takes the next line too. */
  question: Question | undefined;
}

export interface Question {
  readonly prompt: string;
  answer(line: string): string[];
}

export interface DebuggerCommand {
  readonly name: string;
  readonly aliases?: readonly string[];
  /** What follows the name. */
  readonly usage: string;
  readonly summary: string;
  /** Whether it lets the machine go on. */
  readonly resumes?: boolean;
  /** Returns the lines to show, and fails with a `ProvoError`. */
  run(context: CommandContext, operands: Operands, nameUsed: string): string[];
}
