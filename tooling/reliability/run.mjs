// The reliability benchmark's command line. README.md explains the problems and the columns.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { loadProblems, NIST_FILE, SETS } from '../problems/index.mjs';
import { DISGUISES } from './disguise.mjs';
import { MODES } from './judge.mjs';
import { methodFinder } from './methods.mjs';
import { compare, loadPeers, peerSummary } from './peers.mjs';
import { runQuick } from './quick.mjs';
import { failureLines, peersTable, productTable } from './report.mjs';
import { score } from './score.mjs';

const USAGE = `pnpm reliability [options]
  --method a,b     methods to score (default: auto)
  --mode a,b       of ${MODES.join(', ')} (default: gradient)
  --set a,b        of ${SETS.join(', ')} (default: all)
  --nist PATH      NIST's data (default: $OPTX_NIST); without it those problems are left out
  --only REGEX     only the problems whose names match
  --check KIND     control.check: none, light or full
  --control JSON   other controls
  --disguise KIND  one of ${DISGUISES.join(', ')}
  --seed N         of the disguise (default: 1)
  --failures       list every faulty run; with --peers-only, the problems that no peer solves
  --json           print JSON; with --failures it includes every run
  --points FILE    write the returned points, for record/minima.mjs
  --peers-only     print the peers' own table
  --quick          compare every method with baseline.json on the small problems; --update rewrites it`;

const ofType = (type, names) => names.map((name) => [name, { type }]);
const OPTIONS = Object.fromEntries([
  ...ofType('string', [
    'method',
    'mode',
    'set',
    'nist',
    'only',
    'check',
    'control',
    'disguise',
    'seed',
    'points',
  ]),
  ...ofType('boolean', ['failures', 'json', 'peers-only', 'quick', 'update', 'help']),
]);

function requireAmong(known, what, values) {
  const unknown = values.find((value) => !known.includes(value));
  if (unknown !== undefined) throw new Error(`unknown ${what} "${unknown}"; choose from ${known.join(', ')}`);
}

function printJson(value, { failures }) {
  console.log(JSON.stringify(value, (key, item) => (key === 'runs' && !failures ? undefined : item)));
}

function showPeers(modes, context, options) {
  const summaries = modes.map((mode) => ({ mode, ...peerSummary({ mode, ...context }) }));
  if (options.json) return printJson(summaries, options);
  for (const summary of summaries) {
    console.log(`mode: ${summary.mode}\n${peersTable(summary)}`);
    if (options.failures) console.log(`no peer solves: ${summary.unsolved.join(', ') || 'none'}`);
  }
}

async function showProduct(modes, context, options) {
  const { check, disguise: kind, seed } = options;
  const control = (options.control || check) && {
    ...JSON.parse(options.control ?? '{}'),
    ...(check && { check }),
  };
  const find = methodFinder();
  const all = [];
  for (const mode of modes) {
    const names = mode === 'residuals' ? ['leastSquares'] : (options.method ?? 'auto').split(',');
    const scores = (await Promise.all(names.map(find))).map((method) => {
      const result = score(method, context.problems, { mode, control, kind, seed });
      return { ...result, peers: compare(result, context) };
    });
    all.push(...scores);
    if (options.json) continue;
    console.log(
      `mode: ${mode}${kind ? `, ${kind} (the peers ran undisguised)` : ''}\n${productTable(scores)}`,
    );
    if (options.failures) for (const line of scores.flatMap(failureLines)) console.log(line);
  }
  if (options.json) printJson(all, options);
  if (options.points) {
    const lineOf = ({ name, par }) => `${JSON.stringify({ problem: name, par })}\n`;
    writeFileSync(options.points, all.flatMap(({ runs }) => runs.map(lineOf)).join(''));
  }
}

function selectProblems({ set, nist = NIST_FILE, only = '' }) {
  const sets = set?.split(',') ?? SETS;
  if (!nist && sets.includes('nist'))
    console.error("NIST's problems are left out: give --nist PATH or OPTX_NIST.");
  const pattern = new RegExp(only, 'i');
  const problems = loadProblems({ sets, nist }).filter(({ name }) => pattern.test(name));
  if (problems.length === 0) throw new Error('no problem is selected');
  return problems;
}

async function main() {
  const { values: options } = parseArgs({ options: OPTIONS });
  if (options.help) return console.log(USAGE);
  if (options.quick) {
    process.exitCode = (await runQuick(options)) ? 0 : 1;
    return;
  }
  const modes = (options.mode ?? 'gradient').split(',');
  requireAmong(MODES, 'mode', modes);
  requireAmong(DISGUISES, 'disguise', [options.disguise]);
  const context = { problems: selectProblems(options), peers: loadPeers() };
  await (options['peers-only'] ? showPeers : showProduct)(modes, context, options);
}

main().catch((error) => {
  console.error(error.message);
  process.exitCode = 1;
});
