// Which columns of a table are fitted.
import type { ColumnChoice, Settings } from './settings.js';

/** A choice in which nothing is left to a default. */
export type Columns = ColumnChoice & { x: string; y: string; more: string[] };

const REPLICATE = /^(.*(?:\b|_)(?:rep|replicate|repeat|trial))[ _.#-]*\d+( ?[[(].*[\])])?$/i;

/** What the names of replicates have in common, as rep1 and rep2 do. */
const stemOf = (name: string): string | undefined => REPLICATE.exec(name)?.[1];

/** The chosen columns among these names. One that was renamed keeps its place; for one that has gone, the first free one steps in. */
export function chooseColumns({ columns, offered }: Settings, names: string[]): Columns {
  const find = (name?: string): string | undefined => {
    if (name === undefined || names.includes(name)) return name;
    return offered.length === names.length ? names[offered.indexOf(name)] : undefined;
  };
  const [givenX, givenY, error] = [columns.x, columns.y, columns.error].map(find);
  const [first, second] = names.filter((name) => name !== givenX && name !== givenY);
  const [x, y] = [givenX ?? first, givenY ?? (givenX === undefined ? second : first)];
  const given = columns.more?.map(find);
  const isWanted = (name: string) => given?.includes(name) ?? (!!stemOf(y) && stemOf(name) === stemOf(y));
  return { x, y, error, more: names.filter((name) => ![x, y, error].includes(name) && isWanted(name)) };
}
