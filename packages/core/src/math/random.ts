/** A reproducible stream of numbers in (0, 1): a Weyl sequence through an integer mixing function. */
export function randomStream(seed: number): () => number {
  let state = seed | 0;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    let bits = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
    return (((bits ^ (bits >>> 16)) >>> 0) + 0.5) / 2 ** 32;
  };
}

/** Puts `items` in a random order, in place, by Fisher and Yates's method, and returns them. */
export function shuffle<T>(items: T[], random: () => number): T[] {
  for (let i = items.length - 1; i > 0; i--) {
    const j = Math.floor(random() * (i + 1));
    [items[i], items[j]] = [items[j], items[i]];
  }
  return items;
}

/** A share in [0, 1) for index `i`, by the golden ratio. Rates made with it keep a line off any symmetry of a problem. */
export const unevenShare = (i: number): number => (i * 0.618) % 1;
