// A program for kill.test.ts. It logs each call that it finishes, and never finishes the one after `most`.
import { appendFileSync } from 'node:fs';
import { optimr } from '../../optimr/src/index.js';
import { fileCheckpoint } from '../src/index.js';

const [journal, log, most] = process.argv.slice(2);
let calls = 0;

function rastrigin(x) {
  if (calls++ === Number(most)) {
    process.kill(process.pid, 'SIGKILL');
    for (;;);
  }
  appendFileSync(log, `${x}\n`);
  return x.reduce((sum, v) => sum + v * v + 10 * (1 - Math.cos(2 * Math.PI * v)), 0);
}

const checkpoint = journal ? fileCheckpoint(journal, { id: 'rastrigin' }) : undefined;
const options = { method: 'global', lower: -5, upper: 5, control: { maxfeval: 900 }, checkpoint };
console.log(JSON.stringify({ ...optimr([3, -4], rastrigin, options), seconds: 0 }));
