// Ten times the work should take at most about ten times as long, in the same memory.
import { limitRow, provoMemory, ratioRow, remove, timed } from './measure.js';
import { emptyServer, largeFiles, smallFiles } from './trees.js';

/** Ten, and room for the noise of a single run. */
const GROWTH_LIMIT = 12;
const MEMORY_LIMIT = 500;

function putAndExtract(at, makeTree, megabytes) {
  makeTree(at('TREE'));
  emptyServer(at('server'), megabytes);
  const put = timed(() => provoMemory('put', at('server'), at('TREE'), 'SYS:'));
  remove(at('TREE'));
  const extract = timed(() => provoMemory('extract', at('server'), '--to', at('out')));
  remove(at('server'), at('out'));
  return { put, extract };
}

function* growth(at, what, makeTree, megabytes) {
  const [once, tenfold] = [1, 10].map((times) =>
    putAndExtract(at, (folder) => makeTree(folder, times), megabytes * times),
  );
  for (const command of ['put', 'extract']) {
    const work = `\`provo ${command}\`, ${what}`;
    const { seconds, result } = tenfold[command];
    yield ratioRow(
      { work, seconds, peer: 'a tenth of it', peerSeconds: once[command].seconds },
      GROWTH_LIMIT,
    );
    yield limitRow(`${work}: memory`, result, 'MB', MEMORY_LIMIT);
  }
}

export const manyFiles = (at) =>
  growth(at, '500,000 files', (folder, times) => smallFiles(folder, 50_000 * times), 300);
export const manyBytes = (at) => growth(at, '10 GB', largeFiles, 1200);
