// Stands for another module: vitest reaches its exports through getters.
export const square = (x) => x * x;
export let stiffness = 2;
export const stiffen = (to) => {
  stiffness = to;
};
export default function spring(x) {
  return stiffness * square(x);
}
