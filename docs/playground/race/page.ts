import { box, onWidthChange } from '../common/dom.js';
import { Runner } from '../common/runner.js';
import { RaceForm } from './form.js';
import { type Lane, lanesOf, type Race, type RaceReport } from './lanes.js';
import { type Drawing, drawConvergence, drawMap, drawPaths } from './plots.js';
import { standings } from './standings.js';

/** Fills `host` with the race. Returns the way to end it. */
export function mount(host: HTMLElement): () => void {
  const form = new RaceForm(start);
  const runner = new Runner<Race, RaceReport>({
    label: 'Race',
    createWorker: () => new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' }),
    onStart: start,
    onReport: record,
    onEnd: drawLanes,
  });
  const [paths, map, convergence, results] = [box('paths'), box('map'), box('convergence'), box('stack')];
  let race = form.value;
  let lanes: Lane[] = [];
  let contours: Drawing;
  let nextFrame = 0;

  function start(): void {
    race = form.value;
    lanes = lanesOf(race.methods);
    if (lanes.length > 0) runner.start(race);
    else runner.fail('Choose at least one method. With bounds, only those that take them can run.');
    drawAll();
  }

  function record(report: RaceReport): void {
    const lane = lanes[report.lane];
    if ('row' in report) lane.row = report.row;
    lane.steps.push('row' in report ? report.row : report.step);
    nextFrame ||= requestAnimationFrame(drawLanes);
  }

  function drawLanes(): void {
    cancelAnimationFrame(nextFrame);
    nextFrame = 0;
    paths.replaceChildren(drawPaths(race, lanes, map.clientWidth));
    convergence.replaceChildren(drawConvergence(lanes, map.clientWidth));
    results.replaceChildren(...standings(lanes, runner.isRunning));
  }

  function drawAll(): void {
    contours = drawMap(race, map.clientWidth);
    map.replaceChildren(contours, paths);
    drawLanes();
  }

  map.onclick = ({ clientX, clientY }) => {
    const { left, top } = contours.getBoundingClientRect();
    const at = (axis: 'x' | 'y', pixel: number) => Number(contours.scale(axis)?.invert?.(pixel).toFixed(2));
    form.start.value = { x: at('x', clientX - left), y: at('y', clientY - top) };
    start();
  };

  host.append(form.view, runner.view, box('pair', map, convergence), results);
  start();
  const stopWatching = onWidthChange(host, drawAll);
  return () => {
    stopWatching();
    runner.end();
  };
}
