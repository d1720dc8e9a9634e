// Writes the declarations of `provo/driver` into the folder that is named on the command line.
import { join, resolve } from 'node:path';
import ts from 'typescript';

const root = join(import.meta.dirname, '..');
const { config } = ts.readConfigFile(join(root, 'tsconfig.json'), ts.sys.readFile);
const program = ts.createProgram([join(root, 'engine/kernel/driver-api.ts')], {
  ...ts.convertCompilerOptionsFromJson(config.compilerOptions, root).options,
  lib: ['lib.es2023.d.ts'],
  noEmit: false,
  noCheck: true,
  declaration: true,
  emitDeclarationOnly: true,
  rootDir: root,
  outDir: resolve(process.argv[2]),
});

// The engine's inner files mention Node's types, which a driver's project need not have.
const { diagnostics } = program.emit(undefined, (path, text) =>
  ts.sys.writeFile(path, `// @ts-nocheck\n${text}`),
);
for (const { file, messageText } of diagnostics)
  console.error(`${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
process.exitCode = diagnostics.length > 0 ? 1 : 0;
