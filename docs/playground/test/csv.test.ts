import { describe, expect, test } from 'vitest';
import type { DecimalMark } from '../csv/numbers.js';
import { readSeries } from '../csv/series.js';
import { readSheet } from '../csv/sheet.js';

function read(file: string | Buffer, mark?: DecimalMark) {
  const sheet = readSheet(Buffer.from(file));
  const { x, y, notes } = readSeries(sheet, sheet.columns[0], sheet.columns[1], mark);
  return { names: sheet.columns.map(({ name }) => name), x, y, notes: [...sheet.notes, ...notes] };
}

const CLEAN = 'µs,level\n0.5,1205.25\n1,-7.5\n2,0.03\n';
const NUMBERS = { x: [0.5, 1, 2], y: [1205.25, -7.5, 0.03] };
const CONTINENTAL = CLEAN.replaceAll(',', ';').replaceAll('.', ',');

describe('reads the same table', () => {
  test.each(
    Object.entries({
      clean: CLEAN,
      'semicolons and decimal commas': CONTINENTAL,
      'tabs and decimal commas': CONTINENTAL.replaceAll(';', '\t'),
      'aligned with spaces': CONTINENTAL.replaceAll(';', '   '),
      'quoted decimal commas': 'µs,level\n"0,5","1205,25"\n1,"-7,5"\n2,"0,03"',
      'grouped thousands': CONTINENTAL.replace('1205', '1.205'),
      'a minus sign and an exponent': CLEAN.replace('-', '−').replace('0.03', '3E-2'),
      'a byte-order mark': `\uFEFF${CLEAN}`,
      'UTF-16': Buffer.from(`\uFEFF${CLEAN}`, 'utf16le'),
      'UTF-16, high byte first, without a mark': Buffer.from(CLEAN, 'utf16le').swap16(),
      'Windows-1252': Buffer.from(CLEAN, 'latin1'),
      'mixed line ends': CLEAN.replace('\n', '\r\n').replace('5\n', '5\r'),
      'empty rows': CLEAN.replaceAll('\n', '\n\n,\n'),
      'a title': `Levels, run 3\n2024\n\n${CLEAN}`,
      'a title over semicolons': `Levels, run 3;\n${CONTINENTAL}`,
      'a column of labels': 'grade,µs,level\n"a,\nb",0.5,1205.25\naverage,1,-7.5\naverage,2,0.03',
    }),
  )('%s', (_, file) => expect(read(file)).toMatchObject({ names: ['µs', 'level'], ...NUMBERS }));

  test('without a header, and says so', () => {
    const notes = ['Found no header, so line 1 is read as data.'];
    expect(read(CLEAN.replace(/.*\n/, ''))).toEqual({ names: ['column 1', 'column 2'], ...NUMBERS, notes });
  });

  test('under a header that holds a number', () => {
    expect(read(CLEAN.replace('level', '2024'))).toMatchObject({ names: ['µs', '2024'], ...NUMBERS });
  });
});

test('leaves out a row with a missing value, and says so', () => {
  const { x, notes } = read(CLEAN.replace('1205.25', 'NA'));
  expect(x).toEqual([1, 2]);
  expect(notes).toEqual(['Rows left out for a missing value: 1, from line 2 on.']);
});

test('asks whether 1.234 has decimals or thousands, unless another cell tells', () => {
  const file = 'x;y\n1;1.234\n2;5.678';
  expect(() => read(file)).toThrow('Line 2, column "y": "1.234" could have decimals or thousands');
  expect(read(file, '.').y).toEqual([1.234, 5.678]);
  expect(read(file, ',').y).toEqual([1234, 5678]);
  expect(read(`${file}\n2,5;9`).y).toEqual([1234, 5678, 9]);
});

test.each([
  ['', 'no data'],
  ['x,y\n', 'fewer than two columns'],
  ['PK\x03\x04', 'workbook'],
  [CLEAN.replaceAll('.', ','), 'Line 2 has 4 fields, but line 1 has 2. If its numbers hold commas'],
  [CLEAN.replace('1205.25', '12O5'), 'Line 2, column "level": "12O5" is not a finite number'],
  [CLEAN.replace('0.03', '1e999'), 'Line 4, column "level": "1e999" is not a finite number'],
  [CONTINENTAL.replace('-7,5', '-7.5'), '"-7.5" is not a finite number with a decimal comma'],
  [`${CLEAN}3,"4\n5,6`, 'Line 5 has a quotation mark'],
  ['site,x,y\na,1,2\nb,3,4\nMean,2,3\nSD,1,1', 'Line 4 is a summary'],
])('refuses %j', (file, cause) => expect(() => read(file)).toThrow(cause));
