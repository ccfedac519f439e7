// The unit cube in which the model works, and the way between it and the user's parameters.
import { checkedRecord, clamp, mustBe } from '@optx/core/toolkit';
import { type Choice, type Literal, type Range, readKind } from './space.js';

/** A point as the user sees it. */
export type Par = Record<string, Literal>;

/** One parameter, as a coordinate from 0 to 1. A whole number or an option is the middle of its share of that. */
export interface Axis {
  isChoice: boolean;
  /** How many values it has; Infinity for a real number. */
  levels: number;
  /** Its values, in words. */
  expected: string;
  /** NaN for what is not one of its values. */
  coordinateOf(value: unknown): number;
  valueAt(coordinate: number): Literal;
}

const levelAt = (coordinate: number, levels: number): number =>
  clamp(Math.floor(coordinate * levels), 0, levels - 1);

function choiceAxis({ options }: Choice): Axis {
  const levels = options.length;
  return {
    isChoice: true,
    levels,
    expected: `one of ${JSON.stringify(options)}`,
    coordinateOf: (value) =>
      options.includes(value as Literal) ? (options.indexOf(value as Literal) + 0.5) / levels : NaN,
    valueAt: (coordinate) => options[levelAt(coordinate, levels)],
  };
}

function wholeAxis({ low, high }: Range): Axis {
  const levels = high - low + 1;
  const holds = (value: number): boolean => Number.isInteger(value) && value >= low && value <= high;
  return {
    isChoice: false,
    levels,
    expected: `a whole number from ${low} to ${high}`,
    coordinateOf: (value: number) => (holds(value) ? (value - low + 0.5) / levels : NaN),
    valueAt: (coordinate) => low + levelAt(coordinate, levels),
  };
}

function realAxis({ type, low, high }: Range): Axis {
  // Halves, so that the width of any finite range is finite.
  const [toLine, fromLine] =
    type === 'logUniform' ? [Math.log, Math.exp] : [(x: number) => x / 2, (x: number) => 2 * x];
  const [first, width] = [toLine(low), toLine(high) - toLine(low)];
  const holds = (value: unknown): value is number =>
    typeof value === 'number' && value >= low && value <= high;
  return {
    isChoice: false,
    levels: width ? Infinity : 1,
    expected: `a number from ${low} to ${high}`,
    coordinateOf: (value) => (holds(value) ? (width ? (toLine(value) - first) / width : 0.5) : NaN),
    valueAt: (at) => (at <= 0 ? low : at >= 1 ? high : clamp(fromLine(first + at * width), low, high)),
  };
}

/** The nearest coordinate that stands for a value of this axis. */
export const snap = ({ levels }: Axis, coordinate: number): number =>
  levels < Infinity ? (levelAt(coordinate, levels) + 0.5) / levels : clamp(coordinate, 0, 1);

/** A space as a cube, with one axis for each parameter. */
export class Cube {
  readonly axes: Axis[];
  private readonly names: string[];

  constructor(space: unknown) {
    const kinds = Object.entries(checkedRecord('space', space));
    if (!kinds.length) mustBe('invalid-argument', 'The number of parameters in space', 'at least 1', 0);
    this.names = kinds.map(([name]) => name);
    this.axes = kinds.map(([name, given]) => {
      const kind = readKind(name, given);
      return kind.type === 'choice'
        ? choiceAxis(kind)
        : kind.type === 'integer'
          ? wholeAxis(kind)
          : realAxis(kind);
    });
  }

  parAt(point: Float64Array): Par {
    return Object.fromEntries(this.names.map((name, i) => [name, this.axes[i].valueAt(point[i])]));
  }

  /** The point of a user's `par`. It throws, and calls that `what`, if it is not in the space. */
  pointOf(par: unknown, what: string): Float64Array {
    const values = checkedRecord(what, par, this.names);
    return Float64Array.from(this.names, (name, i) => {
      const coordinate = this.axes[i].coordinateOf(values[name]);
      if (Number.isNaN(coordinate))
        mustBe('invalid-par', `${what}.${name}`, this.axes[i].expected, values[name]);
      return coordinate;
    });
  }
}
