import { expect, test } from 'vitest';
import { missingBudgets, updatedCeiling } from './ceilings.mjs';

test('an update lowers a ceiling to 5% above the size', () => {
  expect(updatedCeiling(20, 30)).toBe(21);
});

test.each([29.9, 30, 45])('an update does not raise a ceiling of 30 for a size of %d', (size) => {
  expect(updatedCeiling(size, 30)).toBe(30);
});

test('a new call gets a ceiling', () => {
  expect(updatedCeiling(20, undefined)).toBe(21);
});

test('aliases share a budget, but namesakes in other entries do not', () => {
  const calls = [
    [
      { name: 'Rvmmin', from: '@optx/vm' },
      { name: 'nvm', from: '@optx/vm' },
    ],
    [{ name: 'nvm', from: '@optx/vm/lean' }],
    [{ name: 'nvm', from: '@optx/other' }],
  ];
  expect(missingBudgets(calls, { nvm: { from: '@optx/vm', ceiling: 28 } })).toEqual([
    ['lean nvm', { from: '@optx/vm/lean' }],
    ['@optx/other nvm', { from: '@optx/other' }],
  ]);
});
