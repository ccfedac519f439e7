import { load, processorSeconds, runSciPy } from '../tools.mjs';

export const title = 'One ask after a tell, over six parameters of all four kinds';

const SIZES = [60, 600];
const ASKS = 3;

// The first ask is not timed, as it loads PyTorch. The others each follow a new answer, and so a new fit.
const OPTUNA = `
import importlib.util, json, sys, time, warnings
if not all(map(importlib.util.find_spec, ["optuna", "torch"])):
    print("null")
    sys.exit()
warnings.simplefilter("ignore")
import optuna, torch
from optuna.distributions import CategoricalDistribution, FloatDistribution, IntDistribution
torch.set_num_threads(1)
optuna.logging.set_verbosity(optuna.logging.ERROR)
given = json.load(sys.stdin)
def kind(type, low=None, high=None, options=None):
    if type == "choice":
        return CategoricalDistribution(options)
    return IntDistribution(low, high) if type == "integer" else FloatDistribution(low, high, log=type == "logUniform")
space = {name: kind(**each) for name, each in given["space"].items()}
def seconds(trials):
    study, times = optuna.create_study(sampler=optuna.samplers.GPSampler(seed=1)), []
    done = [optuna.trial.create_trial(params=t["par"], distributions=space, value=t["value"]) for t in trials]
    study.add_trials(done[:-${ASKS + 1}])
    for trial in done[-${ASKS + 1}:]:
        study.add_trial(trial)
        began = time.process_time()
        asked = study.ask(space)
        times.append(time.process_time() - began)
        study.tell(asked, state=optuna.trial.TrialState.FAIL)
    return min(times[1:])
print(json.dumps([seconds(trials) for trials in given["studies"]]))
`;

const loss = ({ rate, decay, drop, momentum, layers, kind }) =>
  Math.log(1 + (Math.log10(rate / (1.01 - momentum)) + 2) ** 2) +
  Math.log10(decay / 1e-4) ** 2 / 20 +
  (drop - 0.05 * layers) ** 2 +
  (layers - 4) ** 2 / 30 +
  kind.length / 10;

export async function* measure() {
  const { choice, integer, logUniform, tuner, uniform } = await load('@optx/tune');
  const space = {
    rate: logUniform(1e-6, 1),
    decay: logUniform(1e-8, 0.1),
    drop: uniform(0, 1),
    momentum: uniform(0, 1),
    layers: integer(1, 8),
    kind: choice(['sgd', 'adam', 'rmsprop']),
  };
  const studies = SIZES.map((size) =>
    tuner(space)
      .ask(size)
      .map((par) => ({ par, value: loss(par) })),
  );
  const theirs = runSciPy(OPTUNA, { space, studies });
  for (const [k, trials] of studies.entries()) {
    const timeAsk = () => {
      const study = tuner(space, { history: { version: 1, trials } });
      return processorSeconds(() => study.ask());
    };
    const ours = Math.min(...Array.from({ length: ASKS + 1 }, timeAsk));
    yield { what: `After ${trials.length} trials`, value: 1000 * ours, unit: 'ms' };
    if (theirs)
      yield {
        what: `  over the ${Math.round(1000 * theirs[k])} ms of Optuna's GPSampler`,
        value: ours / theirs[k],
        unit: 'times',
        atMost: 1,
      };
  }
}
