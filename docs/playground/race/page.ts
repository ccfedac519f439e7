import { box, onWidthChange } from '../common/dom.js';
import { Runner } from '../common/runner.js';
import { RaceForm } from './form.js';
import { distanceTo, placeOf } from './geometry.js';
import { type Lane, lanesOf, pathOf, type Race, type RaceReport } from './lanes.js';
import { type Drawing, drawConvergence, drawMap, drawPaths } from './plots.js';
import { Standings } from './standings.js';
import { type Point, SURFACES } from './surfaces.js';

// As a share of the map: a path this near the pointer is picked.
const REACH = 0.04;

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
  const [paths, map, convergence] = [box('paths'), box('map'), box('convergence')];
  const standings = new Standings(pick);
  let race = form.value;
  let lanes: Lane[] = [];
  let picked: Lane | undefined;
  let contours: Drawing;
  let nextFrame = 0;

  function start(): void {
    race = form.value;
    form.remember();
    lanes = lanesOf(race.methods);
    picked = undefined;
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

  function pick(index: number): void {
    if (lanes[index] === picked) return;
    picked = lanes[index];
    nextFrame ||= requestAnimationFrame(drawLanes);
  }

  function drawLanes(): void {
    cancelAnimationFrame(nextFrame);
    nextFrame = 0;
    // Once the page has been left, there is nothing to draw on.
    if (map.clientWidth === 0) return;
    paths.replaceChildren(drawPaths(race, lanes, map.clientWidth, picked));
    convergence.replaceChildren(drawConvergence(lanes, map.clientWidth, picked));
    standings.show(race, lanes, runner.isRunning, picked);
  }

  function drawAll(): void {
    contours = drawMap(race, map.clientWidth);
    map.replaceChildren(contours, paths);
    drawLanes();
  }

  function pointUnder({ clientX, clientY }: MouseEvent): Point {
    const { left, top } = contours.getBoundingClientRect();
    const at = (axis: keyof Point, pixel: number) => Number(contours.scale(axis)?.invert?.(pixel).toFixed(2));
    return { x: at('x', clientX - left), y: at('y', clientY - top) };
  }

  map.onclick = (event) => {
    form.start.value = pointUnder(event);
    start();
  };
  map.onpointermove = (event) => {
    const place = (point: Point) => placeOf(SURFACES[race.surface].view, point);
    const distances = lanes.map((lane) =>
      distanceTo(pathOf(race, lane).map(place), place(pointUnder(event))),
    );
    pick(distances.indexOf(Math.min(...distances, REACH)));
  };
  map.onpointerleave = () => pick(-1);

  host.append(form.view, runner.view, box('pair', map, convergence), standings.view);
  start();
  const stopWatching = onWidthChange(host, drawAll);
  return () => {
    stopWatching();
    runner.end();
  };
}
