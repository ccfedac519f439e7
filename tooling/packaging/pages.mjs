// Follows the manual as a new reader would: pastes its install commands in a clone, and runs the example, unedited.
import { match, ok } from 'node:assert';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../entries.mjs';
import { outsideEnvironment, run } from './scratch.mjs';

const PAGES = ['README.md', 'docs/index.md', 'docs/getting-started.md'];
const BLOCK = /^```(\w+)\n([\s\S]*?)^```/gm;

/** [{ page, commands, example }]. A page's first install goes with its first example, and a later one with the next. */
function installsOf(page) {
  const blocks = [...readFileSync(join(ROOT, page), 'utf8').matchAll(BLOCK)];
  const examples = blocks.filter(([, language]) => ['ts', 'js'].includes(language));
  const installs = blocks.filter(([, language, code]) => language === 'sh' && /^npm install /m.test(code));
  ok(installs.length > 0, `${page} shows no install.`);
  return installs.map(({ 2: commands, index }, i) => {
    const example = i === 0 ? examples[0] : examples.find((block) => block.index > index);
    ok(example, `${page} has an install with no example after it.`);
    return { page, commands, example: example[2] };
  });
}

const isFromGit = ({ commands }) => commands.includes('git+');

/** A clone of the last commit, with room beside it for the reader's projects. */
async function cloneInto(folder) {
  await run('git', ['clone', '--quiet', ROOT, 'optx'], folder);
  return join(folder, 'optx');
}

/** Runs the commands and then the example, and gives the project in which the commands end. */
async function follow({ page, commands, example }, clone) {
  const env = { ...outsideEnvironment(), npm_config_audit: 'false', npm_config_prefer_offline: 'true' };
  // A failure within `a && b` would not stop the shell, but then the example fails.
  const project = (await run('bash', ['-ec', `${commands}pwd`], clone, env)).trim().split('\n').at(-1);
  ok(project !== clone, `The commands of ${page} must end in the reader's project.`);
  writeFileSync(join(project, 'first.mjs'), example);
  const printed = await run(process.execPath, ['first.mjs'], project, env);
  match(
    printed,
    example.includes('.status') ? /^converged/ : /\d/,
    `The example of ${page} printed: ${printed}`,
  );
  const installed = readFileSync(join(project, 'package-lock.json'), 'utf8');
  for (const optional of ['bullmq', 'unplugin', 'magic-string'])
    ok(!installed.includes(`node_modules/${optional}`), `The commands of ${page} install ${optional}.`);
  return project;
}

/** Follows the install from git, and gives its project. */
export async function followGitInstall(scratch) {
  const install = PAGES.flatMap(installsOf).find(isFromGit);
  ok(install, 'No page shows the install from git.');
  return follow(install, await cloneInto(scratch.folder('git')));
}

export async function checkPageInstalls({ scratch }) {
  const clone = await cloneInto(scratch.folder('pages'));
  const installs = PAGES.flatMap(installsOf).filter((install) => !isFromGit(install));
  // Pages may use one name for the project, and none may lean on what another installed.
  for (const install of installs) rmSync(await follow(install, clone), { recursive: true });
  return [`${installs.length} installs work as written.`];
}
