import { leastOf, load, processorSeconds, runSciPy } from '../tools.mjs';

export const title = "The sparse factorisation of grids' Laplacians, over CHOLMOD's on one thread";

const CHOLMOD = `
import json, sys, time, timeit, numpy as np
from scipy.sparse import coo_matrix, tril
try: from sksparse import cholmod
except ImportError: print('null'); sys.exit()
data = json.load(sys.stdin)
lower = coo_matrix((data['values'], (data['rows'], data['columns'])))
matrix = (lower + tril(lower, -1).T).tocsc()
least = lambda work: min(timeit.repeat(work, timer=time.process_time, number=1, repeat=5))
if hasattr(cholmod, 'cho_factor'):
    whole = lambda: cholmod.cho_factor(matrix)
    again = whole().factorize
else:
    whole = lambda: cholmod.cholesky(matrix)
    again = whole().cholesky_inplace
# Factoring again through this wrapper can be slower than starting afresh, so the better time counts.
fresh = least(whole)
print(json.dumps({'whole': fresh, 'again': min(fresh, least(lambda: again(matrix)))}))
`;

/** The lower triangle for a grid of `side` points in each of so many dimensions. */
function laplacian(side, dimensions) {
  const entries = { rows: [], columns: [], values: [] };
  const add = (i, j, value) => entries.rows.push(i) + entries.columns.push(j) + entries.values.push(value);
  for (let i = 0; i < side ** dimensions; i++) {
    add(i, i, 2 * dimensions + 0.01);
    for (let stride = 1; stride < side ** dimensions; stride *= side)
      if (Math.floor(i / stride) % side) add(i, i - stride, -1);
  }
  return entries;
}

export async function* measure() {
  const { analyze, compress, SparseLdl } = await load('@optx/sparse');
  for (const [side, dimensions] of [
    [100, 2],
    [300, 2],
    [20, 3],
    [30, 3],
  ]) {
    const n = side ** dimensions;
    const entries = laplacian(side, dimensions);
    const { structure, places } = compress(n, n, entries);
    const values = new Float64Array(places.length);
    for (const [k, place] of places.entries()) values[place] = entries.values[k];
    const ldl = new SparseLdl(analyze(structure));
    const ours = {
      again: leastOf(5, () => processorSeconds(() => ldl.factor(values))),
      whole: leastOf(n < 2e4 ? 15 : 4, () =>
        processorSeconds(() => new SparseLdl(analyze(structure)).factor(values)),
      ),
    };
    const peer = runSciPy(CHOLMOD, entries);
    for (const [key, name] of Object.entries({ whole: 'with the analysis', again: 'again' })) {
      const what = `${side}^${dimensions}, ${name}`;
      const ms = 1000 * ours[key];
      yield peer
        ? {
            what: `${what}: ${ms.toFixed(1)} ms over ${(1000 * peer[key]).toFixed(1)} ms`,
            value: ours[key] / peer[key],
            unit: 'times',
            atMost: 3,
          }
        : { what, value: ms, unit: 'ms' };
    }
  }
}
