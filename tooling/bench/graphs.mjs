// A pose graph, in JavaScript and in NumPy: a robot drives in circles, and recognises every fifth place.

const ERRORS = [0.05, 0.05, 0.01];
const LAP = 100;

const wrap = (angle) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));

/** Pose j as seen from pose i, into `out` from `at`. */
function seenFrom(poses, i, j, out, at) {
  const [cos, sin] = [Math.cos(poses[3 * i + 2]), Math.sin(poses[3 * i + 2])];
  const [dx, dy] = [poses[3 * j] - poses[3 * i], poses[3 * j + 1] - poses[3 * i + 1]];
  out[at] = cos * dx + sin * dy;
  out[at + 1] = cos * dy - sin * dx;
  out[at + 2] = poses[3 * j + 2] - poses[3 * i + 2];
}

/** The poses that these moves, each ahead, aside and a turn, lead through. */
function drive(count, moveOf) {
  const poses = [0, 0, 0];
  for (let i = 1; i < count; i++) {
    const [x, y, heading] = poses.slice(-3);
    const [ahead, aside, turn] = moveOf(i - 1);
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)];
    poses.push(x + cos * ahead - sin * aside, y + sin * ahead + cos * aside, heading + turn);
  }
  return poses;
}

/** Three unknowns a pose, of which the first three are to be fixed. It starts from dead reckoning. */
export function poseGraph(count, random) {
  const normal = () => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
  const truth = drive(count, () => [1, 0, (2 * Math.PI) / LAP]);
  const edges = Array.from({ length: count - 1 }, (_, i) => [i, i + 1]);
  for (let i = LAP; i < count; i += 5) edges.push([i - LAP, i]);
  const exact = [];
  for (const [k, [i, j]] of edges.entries()) seenFrom(truth, i, j, exact, 3 * k);
  const seen = exact.map((value, k) => value + ERRORS[k % 3] * normal());
  const start = drive(count, (i) => seen.slice(3 * i, 3 * i + 3));

  function residuals(poses) {
    const out = new Float64Array(seen.length);
    for (let k = 0; k < edges.length; k++) seenFrom(poses, edges[k][0], edges[k][1], out, 3 * k);
    for (let k = 0; k < out.length; k++)
      out[k] = (k % 3 < 2 ? out[k] - seen[k] : wrap(out[k] - seen[k])) / ERRORS[k % 3];
    return out;
  }
  return { start: Float64Array.from(start), residuals, data: { edges, seen, start, errors: ERRORS } };
}

/** Defines `residuals`, `start` and `pattern` over the free unknowns, from `data`. */
export const POSE_GRAPH_IN_NUMPY = `
from scipy.sparse import coo_matrix
i, j = np.array(data['edges']).T
seen, start = np.array(data['seen']).reshape(-1, 3), np.array(data['start'][3:])
def residuals(free):
    poses = np.concatenate([np.zeros(3), free]).reshape(-1, 3)
    cos, sin, move = np.cos(poses[i, 2]), np.sin(poses[i, 2]), poses[j] - poses[i]
    out = np.stack([cos * move[:, 0] + sin * move[:, 1], cos * move[:, 1] - sin * move[:, 0], move[:, 2]], 1) - seen
    out[:, 2] -= 2 * np.pi * np.round(out[:, 2] / (2 * np.pi))
    return (out / data['errors']).ravel()
row = 3 * np.arange(len(i))
pairs = [(row + r, c) for r in (0, 1) for c in (3 * i, 3 * i + 1, 3 * i + 2, 3 * j, 3 * j + 1)]
rows, columns = map(np.concatenate, zip(*pairs, (row + 2, 3 * i + 2), (row + 2, 3 * j + 2)))
pattern = coo_matrix((np.ones(len(rows)), (rows, columns))).tocsc()[:, 3:]
`;
