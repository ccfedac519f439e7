// What the page and the worker of a race say to each other.
import type { Progress } from '@optx/core';
import type { Row } from '@optx/optimr';
import { COLOURS } from '../common/colours.js';
import type { Point, Region } from './surfaces.js';

/** A race to run. */
export interface Race {
  /** An index into SURFACES. */
  surface: number;
  methods: string[];
  start: Point;
  bounds?: Region;
  /** How long each call of the function takes. */
  callMs: number;
}

/** News of one method: the end of an iteration, or its row of the table. */
export type RaceReport = { lane: number } & ({ step: Progress<Point> } | { row: Row<Point> });

/** One method's race so far. */
export interface Lane {
  method: string;
  colour: string;
  /** The pattern of its line, which tells it from others of its colour. */
  dashes: string | undefined;
  steps: Progress<Point>[];
  row?: Row<Point>;
}

const DASHES = [undefined, '7 3', '2 3', '9 3 2 3', '1 5'];

/** The lanes before the start. */
export const lanesOf = (methods: string[]): Lane[] =>
  methods.map((method, k) => ({
    method,
    colour: COLOURS[k % COLOURS.length],
    dashes: DASHES[Math.floor(k / COLOURS.length) % DASHES.length],
    steps: [],
  }));

/** A lane's path: its start, moved to the nearest point within any bounds, and then its best points. */
export function pathOf({ start, bounds }: Race, { steps }: Lane): Point[] {
  const inside = (axis: keyof Point) =>
    bounds ? Math.min(Math.max(start[axis], bounds.lower[axis]), bounds.upper[axis]) : start[axis];
  return [{ x: inside('x'), y: inside('y') }, ...steps.map(({ par }) => par)];
}
