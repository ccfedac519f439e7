// The rules of budgets.json, which maps a label to { from: an entry point, ceiling: kB }.

// What --update leaves between a size and its ceiling, so that a small fix needs no new budget.
const HEADROOM = 1.05;

/** `nvm` for a package's main entry, and `lean nvm` for another. */
const labelOf = ({ name, from }) => [...from.split('/').slice(2), name].join(' ');

/** The exported name that a label stands for. */
export const nameOf = (label) => label.split(' ').at(-1);

/** The ceiling after --update: a new one for a new call, and otherwise never a higher one. */
export const updatedCeiling = (size, ceiling = Infinity) =>
  Math.min(ceiling, Math.ceil(size * HEADROOM * 10) / 10);

/** [[label, { from }]] for the calls with no budget. A call is the list of its aliases, each { name, from }. */
export function missingBudgets(calls, budgets) {
  const covered = new Set(Object.entries(budgets).map(([label, { from }]) => `${from} ${nameOf(label)}`));
  const taken = new Set(Object.keys(budgets));
  return calls
    .filter((aliases) => !aliases.some(({ name, from }) => covered.has(`${from} ${name}`)))
    .map(([call]) => {
      // Two packages may give one name to different functions.
      const label = taken.has(labelOf(call)) ? `${call.from} ${call.name}` : labelOf(call);
      taken.add(label);
      return [label, { from: call.from }];
    });
}
