// Feeds the server's console from the command line, or from a pipe.
import { addAbortSignal } from 'node:stream';
import { setTimeout } from 'node:timers/promises';
import { ProvoError } from '../../engine/errors.ts';
import { byteSize, decodeTextFile } from '../../engine/text.ts';
import type { Session } from '../machine/session.ts';

const MOST_INPUT_BYTES = 16 * 1024 * 1024;
/** Lines that come this close together are one script, in which Y or N answers a question. */
const PAUSE_MILLISECONDS = 100;

/** Without `commands` they come from standard input. False if any failed. */
export async function runScript(
  session: Session,
  commands: readonly string[] | undefined,
  startup: boolean,
  signal: AbortSignal,
): Promise<boolean> {
  const { server, runner } = session;
  const cancelled = new Promise<never>((_, reject) => {
    signal.addEventListener('abort', () => reject(signal.reason as Error));
  });
  let allDone = await Promise.race([session.boot({ startup }), cancelled]);
  for await (const lines of commands ? [commands] : pipedLines(signal)) {
    const script = runner.run('Console Script', server.console.runScript(lines));
    if (!(await Promise.race([script, cancelled]))) allDone = false;
    if (server.isDown) break;
  }
  return allDone;
}

/** Gives the whole lines that have come whenever the writer pauses, so that it can await answers. */
async function* pipedLines(signal: AbortSignal): AsyncIterable<string[]> {
  const input: AsyncIterator<Buffer> = addAbortSignal(signal, process.stdin)[
    Symbol.asyncIterator
  ]();
  const chunks: Buffer[] = [];
  let size = 0;
  let given = 0;
  // The encoding shows at the start, so all is decoded anew.
  const newLines = (atEnd: boolean): string[] => {
    const lines = decodeTextFile(Buffer.concat(chunks)).split('\n');
    if (!atEnd || lines.at(-1) === '') lines.pop();
    const fresh = lines.slice(given);
    given += fresh.length;
    return fresh;
  };
  try {
    for (;;) {
      const next = input.next();
      const pause = setTimeout(PAUSE_MILLISECONDS, undefined, { ref: false });
      if (!(await Promise.race([next, pause]))) yield newLines(false);
      const chunk = await next;
      if (chunk.done) break;
      chunks.push(chunk.value);
      size += chunk.value.length;
      if (size > MOST_INPUT_BYTES) {
        throw new ProvoError(`Standard input may bring ${byteSize(MOST_INPUT_BYTES)} of commands.`);
      }
    }
    yield newLines(true);
  } finally {
    process.stdin.destroy();
  }
}
