/**
 * Lets an array of one number stand for that number in arithmetic, as it does in R. Without this, `x + 3`
 * would join text. It stays an array, for a function that reads `x[0]`.
 */
export function actingAsNumber<V>(value: V): V {
  if (!Array.isArray(value) || value.length !== 1) return value;
  return Object.defineProperty(value, 'valueOf', { value: () => value[0], configurable: true });
}
