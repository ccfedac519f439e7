// Holds the bundle of every exported function and class under its ceiling.
import { readFileSync, writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { sourceAliases } from '../entries.mjs';
import { builtAliases, kilobytesOf, kilobytesOfAutodiff } from './bundles.mjs';
import { missingBudgets, nameOf, updatedCeiling } from './ceilings.mjs';
import { refuse } from './scratch.mjs';

const BUDGETS = new URL('budgets.json', import.meta.url);
// dist joins modules, so names minify differently, and esbuild keeps a few unused constants such as `2 * N`.
const NOISE = { share: 1.01, kilobytes: 0.12 };
// The most that autodiff may add to a bundle from its plugin, in kB.
const WITH_PLUGIN = 35;

/** Each distinct function of the entry points, as the list of its aliases: [{ name, from }]. */
async function findCalls(built) {
  const found = new Map();
  for (const [from, file] of Object.entries(built))
    for (const [name, value] of Object.entries(await import(pathToFileURL(file))))
      if (typeof value === 'function') found.set(value, [...(found.get(value) ?? []), { name, from }]);
  return [...found.values()];
}

function writeBudgets(budgets) {
  const rows = Object.entries(budgets)
    .sort(
      ([a, first], [b, second]) => first.from.localeCompare(second.from, 'en') || a.localeCompare(b, 'en'),
    )
    .map(([label, { from, ceiling }]) => `  "${label}": { "from": "${from}", "ceiling": ${ceiling} }`);
  writeFileSync(BUDGETS, `{\n${rows.join(',\n')}\n}\n`);
}

/** Compares dist with the source. What dist fails to shed shows in any call of the entry, so one call will do. */
async function faultsOfShedding({ label, from, size }) {
  const fromSource = await kilobytesOf(nameOf(label), from, sourceAliases());
  if (size <= fromSource * NOISE.share + NOISE.kilobytes) return [];
  return [
    `${label} is ${size} kB from dist, but ${fromSource} kB from source: an unused statement lacks @__PURE__.`,
  ];
}

export async function checkSizes({ update }) {
  const built = builtAliases();
  const calls = await findCalls(built);
  const budgets = JSON.parse(readFileSync(BUDGETS, 'utf8'));
  const faults = [];
  for (const [label, budget] of missingBudgets(calls, budgets)) {
    if (update) budgets[label] = budget;
    else faults.push(`${label} has no ceiling: run "pnpm packaging sizes --update".`);
  }
  const measured = [];
  for (const [label, budget] of Object.entries(budgets)) {
    const { from } = budget;
    if (!calls.flat().some((call) => call.from === from && call.name === nameOf(label))) {
      faults.push(`${label} has a ceiling, but ${from} exports no such call.`);
      continue;
    }
    const size = await kilobytesOf(nameOf(label), from, built);
    if (update) budget.ceiling = updatedCeiling(size, budget.ceiling);
    if (!(size <= budget.ceiling))
      faults.push(`${label} is ${size} kB, over its ceiling of ${budget.ceiling} kB.`);
    measured.push({ label, from, size });
  }
  if (update) writeBudgets(budgets);
  const lines = [];
  for (const from of new Set(measured.map((call) => call.from))) {
    const largest = measured.filter((call) => call.from === from).reduce((a, b) => (b.size > a.size ? b : a));
    // The parts in the other entries are all within some call of these.
    if (/^@optx\/\w+(\/bare|\/lean)?$/.test(from)) faults.push(...(await faultsOfShedding(largest)));
    lines.push(`${from.padEnd(22)}${largest.size.toFixed(1).padStart(6)} kB  ${nameOf(largest.label)}`);
  }
  const added = await kilobytesOfAutodiff(built);
  lines.push(`With its plugin, autodiff adds ${added.toFixed(1)} kB.`);
  if (!(added <= WITH_PLUGIN)) faults.push(`${lines.at(-1)} The ceiling is ${WITH_PLUGIN} kB.`);
  refuse(faults);
  return [`${measured.length} calls are under their ceilings. The largest of each entry:`, ...lines];
}
