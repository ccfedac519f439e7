/** Observable's palette, which reads on light and dark, ordered so that neighbours differ most. */
export const COLOURS = [
  '#4269d0',
  '#ff725c',
  '#3ca951',
  '#efb118',
  '#a463f2',
  '#6cc5b0',
  '#ff8ab7',
  '#9c6b4e',
];
