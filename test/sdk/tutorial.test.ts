// Follows docs/drivers.md word for word.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { cliPath, provo, scratchFolder } from '../support/cli.ts';
import { lacksProgram, projectRoot } from '../support/needs.ts';
import { lacksCompiler } from '../support/toolchain.ts';

const page = readFileSync(join(projectRoot, 'docs/drivers.md'), 'utf8');
const blocks = [...page.matchAll(/^```(\w+)\n([^]*?)^```$/gm)].map(([, kind, text]) => ({
  kind,
  text,
}));
const NEXT_STEP = '@@ next step';

/** In what the page shows, `...` stands for an offset. */
const patternOf = (line) =>
  new RegExp(
    `^${line.replace(/[.*+?^${}()|[\]\\]/g, '\\$&').replaceAll('\\.\\.\\.', '\\w+')}\r?$`,
    'm',
  );

describe.skipIf(lacksCompiler() || lacksProgram('make'))('the tutorial', () => {
  it('works, without a warning, and prints what the page shows', { timeout: 300_000 }, () => {
    const tools = scratchFolder();
    const launcher = `#!/bin/sh\nexec "${process.execPath}" "${cliPath()}" "$@"\n`;
    writeFileSync(join(tools, 'provo'), launcher, { mode: 0o755 });
    const steps = blocks.flatMap(({ kind, text }, index) => {
      const next = blocks[index + 1];
      return kind === 'sh' ? [{ text, shown: next.kind === 'text' ? next.text : '' }] : [];
    });
    expect(steps.length).toBeGreaterThan(3);

    const script = steps.map(({ text }) => text).join(`echo ${NEXT_STEP}\n`);
    const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], {
      cwd: scratchFolder(),
      env: { ...process.env, PATH: tools + delimiter + process.env.PATH },
      encoding: 'utf8',
    });
    expect(status, stdout + stderr).toBe(0);
    expect(stderr).not.toMatch(/warning/i);
    stdout.split(NEXT_STEP).forEach((output, index) => {
      for (const line of steps[index].shown.split('\n').filter(Boolean))
        expect(output).toMatch(patternOf(line));
    });
  });
});

it('has a TypeScript example that runs', () => {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'hello.ts'), blocks.find(({ kind }) => kind === 'ts').text);
  provo(['new', 'server'], { cwd });
  const commands = ['-c', 'SET DRIVER VERIFIER = STRICT', '-c', 'LOAD HELLO world'];
  expect(provo(['run', 'server', '--host-driver', 'hello.ts', ...commands], { cwd })).toMatchObject(
    {
      status: 0,
      stdout: expect.stringContaining('Hello, world'),
    },
  );
});
