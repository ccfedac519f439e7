// R's ways to give nlminb's options, put in core's terms.
import { OptxError } from '@optx/core';
import { isList, type Layout } from '@optx/core/toolkit';

type Options = Record<string, unknown>;

const RECYCLED = ['lower', 'upper', 'scale'];

function rename(options: Options, nameInR: string, name: string): Options {
  if (options[name])
    throw new OptxError('invalid-argument', `${nameInR} is R's name for ${name}; give only one.`);
  const renamed: Options = {};
  // A loop, since a spread with computed keys takes as long as an iteration of a small solve.
  for (const key in options) if (key !== name) renamed[key === nameInR ? name : key] = options[key];
  return renamed;
}

/** Repeats a short list to the length of `par`. One that does not divide it is a slip, left for core to refuse. */
function recycle(options: Options, name: string, size: number): Options {
  const list = options[name];
  if (!isList(list) || list.length >= size || size % list.length !== 0) return options;
  return { ...options, [name]: Array.from({ length: size }, (_, i) => list[i % list.length]) };
}

/** R's `trace` is the interval between the lines, of which core writes one for each iteration. */
function thinLog(options: Options): Options {
  const interval = (options.control as { trace?: number } | undefined)?.trace ?? 0;
  const log = options.log ?? console.log;
  if (!(interval > 1) || typeof log !== 'function') return options;
  let lines = 0;
  return { ...options, log: (line: string) => ++lines % interval === 0 && log(line) };
}

/** The options as any other solver takes them. An earlier copy of core passes no `layout`. */
export function renameOptions(given: Options, layout?: Layout): Options {
  let options = (given.gradient ?? null) === null ? given : rename(given, 'gradient', 'gr');
  if (typeof options.hessian === 'function') options = rename(options, 'hessian', 'hess');
  if (layout && !layout.record && !layout.fields[0].parts)
    for (const name of RECYCLED) options = recycle(options, name, layout.size);
  return thinLog(options);
}
