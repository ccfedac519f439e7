/** A place on a surface. */
export interface Point {
  x: number;
  y: number;
}

/** A rectangle. */
export interface Region {
  lower: Point;
  upper: Point;
}

/** A function of two numbers whose least value is 0. */
export interface Surface {
  name: string;
  fn(point: Point): number;
  /** What the map shows. */
  view: Region;
  start: Point;
  /** The first suggestion for bounds. */
  bounds: Region;
  /** Methods that join the race, as they show something here. */
  guests?: string[];
}

const region = (left: number, right: number, bottom: number, top: number): Region => ({
  lower: { x: left, y: bottom },
  upper: { x: right, y: top },
});

const ripple = (t: number) => t * t + 20 * Math.sin(Math.PI * t) ** 2;

export const SURFACES: readonly Surface[] = [
  {
    name: 'Rosenbrock: a bent valley',
    fn: ({ x, y }) => 100 * (y - x * x) ** 2 + (1 - x) ** 2,
    view: region(-2, 2, -1, 3),
    start: { x: -1.2, y: 1 },
    bounds: region(-1.5, 0.5, -0.5, 2.5),
  },
  {
    name: 'Himmelblau: four minima',
    fn: ({ x, y }) => (x * x + y - 11) ** 2 + (x + y * y - 7) ** 2,
    view: region(-5, 5, -5, 5),
    start: { x: -0.3, y: -0.9 },
    bounds: region(-2.5, 2.5, -4, 4),
  },
  {
    name: 'Beale: endless valleys',
    fn: ({ x, y }) => (1.5 - x + x * y) ** 2 + (2.25 - x + x * y ** 2) ** 2 + (2.625 - x + x * y ** 3) ** 2,
    view: region(-4, 4, -4, 4),
    start: { x: 1, y: -2.5 },
    bounds: region(-3, 2, -3, 3),
  },
  {
    name: 'A valley with a kink',
    fn: ({ x, y }) => 5 * Math.abs(y - x * x) + Math.abs(1 - x),
    view: region(-2, 2, -1, 3),
    start: { x: -1.2, y: 2.5 },
    bounds: region(-1.5, 0.5, -0.5, 2.8),
  },
  {
    name: 'Rastrigin: many minima',
    fn: ({ x, y }) => ripple(x) + ripple(y),
    view: region(-3, 3, -3, 3),
    start: { x: 2.4, y: -1.6 },
    bounds: region(0.3, 2.8, -2.5, 2.5),
    guests: ['global'],
  },
];
