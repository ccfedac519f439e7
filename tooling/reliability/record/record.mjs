// Runs the peers with their defaults and writes what they did.
//
//   node record.mjs [--out FILE] [--only R/nlminb,scipy] [--points FILE]
//
// --only re-records some peers, or families of them, and keeps the rest of the output file.
// --points also writes every returned point, one JSON line each, for minima.mjs.
// RSCRIPT, PYTHON and CC name the programs, and OPTX_NIST names NIST's data.
//
// Protocol: without arguments, a family's script prints "@@ " and a JSON description of its peers.
// Given a plan file, it prints one "@@ " line per job: { usage, success, value, par } or { usage, error }.
// Numbers in value and par are strings, since JSON has no NaN.
import { execFileSync } from 'node:child_process';
import { appendFileSync, existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { eligible, isBounded, loadProblems } from '../../problems/index.mjs';
import { observe } from '../judge.mjs';
import { emptyRecord, loadPeers, PEERS_FILE, pack, savePeers } from '../peers.mjs';
import { tapeFile } from './tape-file.mjs';
import { describe, runJobs } from './worker.mjs';

const CPU_SECONDS = 10; // per run; the call cap nearly always comes first

const here = (file) => fileURLToPath(new URL(file, import.meta.url));
const { RSCRIPT = 'Rscript', PYTHON = 'python3', CC = 'cc' } = process.env;
const FAMILIES = {
  R: [RSCRIPT, here('peers.R')],
  scipy: [PYTHON, here('peers.py')],
  js: [process.execPath, here('peers-js.mjs')],
};

const text = { type: 'string' };
const { values: options } = parseArgs({ options: { out: text, only: text, points: text } });
const out = options.out ?? PEERS_FILE;
const only = options.only?.split(',');
const problems = loadProblems();

const record = emptyRecord(problems);
if (only && existsSync(out)) {
  const earlier = loadPeers(out);
  if (String(Object.keys(earlier.f0)) !== String(Object.keys(record.f0)))
    throw new Error('the problems changed; record all peers');
  Object.assign(record, earlier);
}

const scratch = mkdtempSync(join(tmpdir(), 'optx-peers-'));
const library = join(scratch, 'tape.so');
const tapePath = (problem) => join(scratch, `${problems.indexOf(problem)}.tape`);

function outcomeOf({ error, success, value, par }) {
  if (error) return { error };
  return { success, par: par.map(Number), ...(value !== undefined && { value: Number(value) }) };
}

/** Runs one peer in one mode, and returns a row per problem: null where the peer does not apply. */
async function recordPeer(command, { method, bounded }, mode) {
  const posed = eligible(problems, { mode, bounded });
  const jobs = posed.map((problem) => ({
    method,
    mode,
    problem: problem.name,
    tape: tapePath(problem),
    n: problem.x0.length,
    m: problem.residuals?.length ?? 0,
    bounded: isBounded(problem),
  }));
  const results = await runJobs(command, { library, jobs }, join(scratch, 'plan.json'));
  return problems.map((problem) => {
    const result = results[posed.indexOf(problem)];
    if (!result) return null;
    const outcome = outcomeOf(result);
    if (options.points)
      appendFileSync(
        options.points,
        `${JSON.stringify({ problem: problem.name, method, mode, ...outcome })}\n`,
      );
    return pack(observe(problem, outcome, result.usage));
  });
}

try {
  execFileSync(CC, ['-O2', '-ffp-contract=off', '-shared', '-fPIC', '-o', library, here('tape.c'), '-lm']);
  for (const problem of problems) writeFileSync(tapePath(problem), tapeFile(problem, CPU_SECONDS));

  for (const [family, command] of Object.entries(FAMILIES)) {
    if (only && !only.some((name) => name.split('/')[0] === family)) continue;
    const { versions, peers } = await describe(command);
    Object.assign(record.versions, versions);
    for (const peer of peers) {
      const name = `${family}/${peer.method}`;
      if (only && !only.includes(family) && !only.includes(name)) continue;
      for (const mode of peer.modes) {
        const started = Date.now();
        record.modes[mode][name] = await recordPeer(command, peer, mode);
        savePeers(out, record);
        console.error(`${name} ${mode}: ${((Date.now() - started) / 1000).toFixed(1)} s`);
      }
    }
  }
} finally {
  rmSync(scratch, { recursive: true });
}
