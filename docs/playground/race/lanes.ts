// What the page and the worker of a race say to each other.
import type { Progress } from '@optx/core';
import type { Row } from '@optx/optimr';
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
  steps: Progress<Point>[];
  row?: Row<Point>;
}

// Observable's palette, which reads on light and dark, ordered so that neighbours differ most.
const COLOURS = ['#4269d0', '#ff725c', '#3ca951', '#efb118', '#a463f2', '#6cc5b0', '#ff8ab7', '#9c6b4e'];

/** The lanes before the start. */
export const lanesOf = (methods: string[]): Lane[] =>
  methods.map((method, k) => ({ method, colour: COLOURS[k % COLOURS.length], steps: [] }));
