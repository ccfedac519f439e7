import { fileURLToPath } from 'node:url';
import ts from 'typescript';
import { expect, test } from 'vitest';

// Only the usage is checked here, as `pnpm typecheck` checks the source.
test('the types accept and refuse what types/usage.ts says', () => {
  const config = fileURLToPath(new URL('types/tsconfig.json', import.meta.url));
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile(config, {}, ts.sys);
  const program = ts.createProgram(fileNames, options);
  const faults = fileNames.flatMap((file) => ts.getPreEmitDiagnostics(program, program.getSourceFile(file)));
  expect(fileNames).not.toEqual([]);
  expect(ts.formatDiagnostics(faults, ts.createCompilerHost(options))).toBe('');
});
