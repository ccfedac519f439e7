// Follows times of day from one day into the next.

const DAY = 86_400;

/** The times with a day added at each step back, if they read as a log that passes midnight. */
function forwards(times: number[]): number[] | undefined {
  const known = times.filter(Number.isFinite);
  const steps = known.slice(1).map((time, k) => time - known[k]);
  const longest = steps.reduce((most, step) => Math.max(most, step), 0);
  // A series that is repeated goes back too, but to its first time and by a step unlike the others.
  const passesMidnight = (step: number, k: number) =>
    step + DAY <= longest || (step < -DAY / 2 && known[k + 1] !== known[0]);
  if (steps.every((step) => step >= 0) || !steps.every((step, k) => step >= 0 || passesMidnight(step, k)))
    return undefined;
  let [last, days] = [known[0], 0];
  return times.map((time) => {
    if (time < last) days++;
    if (!Number.isNaN(time)) last = time;
    return time + days * DAY;
  });
}

/** Seconds since the first day's midnight, if a log in either order passes another; and otherwise nothing. */
export function acrossMidnight(times: number[]): number[] | undefined {
  const known = times.filter(Number.isFinite);
  const isOrdered = [1, -1].some((sign) => known.every((time, k) => !k || sign * (time - known[k - 1]) >= 0));
  if (isOrdered || known.some((time) => time >= DAY)) return undefined;
  return forwards(times) ?? forwards([...times].reverse())?.reverse();
}
