import { describe, expect, test } from 'vitest';
import { decode } from '../csv/decode.js';
import type { DecimalMark } from '../csv/numbers.js';
import { readSeries } from '../csv/series.js';
import { type RowChoice, readSheet } from '../csv/sheet.js';

function read(file: string | Buffer, mark?: DecimalMark, choice?: RowChoice) {
  const sheet = readSheet(decode(Buffer.from(file)), choice);
  const columns = sheet.columns.slice(0, 2);
  const series = columns.map((column) => readSeries(sheet, column, mark));
  const [x, y] = series.map(({ values }) => values);
  const [notes, doubts] = ['notes', 'doubts'].map((key) => [sheet, ...series].flatMap((part) => part[key]));
  return { names: columns.map(({ name }) => name), x, y, notes, doubts };
}

const CLEAN = 'µs,level\n0.5,1205.25\n1,-7.5\n2,0.03\n';
const NUMBERS = { x: [0.5, 1, 2], y: [1205.25, -7.5, 0.03], doubts: [] };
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
      "R's write.csv": '"","µs","level"\n"1",0.5,1205.25\n"2",1,-7.5\n"3",2,0.03\n',
      "R's write.table": '"µs" "level"\n"1" 0.5 1205.25\n"2" 1 -7.5\n"3" 2 0.03\n',
      "pandas's to_csv": ',µs,level\n0,0.5,1205.25\n1,1,-7.5\n2,2,0.03\n',
      "NumPy's savetxt": '# µs level\n5.0e-01 1.20525e+03\n1.0e+00 -7.5e+00\n2.0e+00 3.0e-02\n',
      'comments above, among and below the rows':
        '# Run 3 of 5\n# µs,level\n0.5,1205.25\n# 7,8\n1,-7.5\n2,0.03\n# end',
      'markers at both ends': CLEAN.replace('\n', '\n>>>Begin data<<<\n').concat('>>>End data<<<'),
      'numbers in a preamble': `Scan\n0,2,0,1\n3\n${CLEAN}`,
      'a name that is padded with NUL': `Instrument: A1\0\0\0\n${CLEAN}`,
      'spaces and tabs mixed': 'µs level\n0.5\t1205.25\n1 -7.5\n2 \t0.03',
      'a comment that labels the columns':
        '# Mode: fixed\n# Columns: µs level\n#\n0.5 1205.25\n1 -7.5\n2 0.03',
      percentages: 'µs,level\n0.5%,1205.25\n1%,-7.5\n2 %,0.03',
      'units and currencies': 'µs;level\n0,5 mg;$1205,25\n1 mg;-$7,5\n2 mg;$0,03',
      'a column of labels': 'grade,µs,level\n"a,\nb",0.5,1205.25\naverage,1,-7.5\naverage,2,0.03',
    }),
  )('%s', (_, file) => expect(read(file)).toMatchObject({ names: ['µs', 'level'], ...NUMBERS }));

  test('without a header, and says so', () => {
    const notes = ['Found no header, so line 1 is read as data.'];
    expect(read(CLEAN.replace(/.*\n/, ''))).toEqual({ names: ['column 1', 'column 2'], ...NUMBERS, notes });
  });

  test.each(['Levels', '# Mode: fixed', '0,2,0,1', 'Levels of run 3', 'Levels, run 3, by day'])(
    'under the title %j and no header',
    (title) => {
      for (const delimiter of [',', ' ', '\t'])
        expect(read(CLEAN.replaceAll(',', delimiter).replace(/.*/, title))).toMatchObject({
          names: ['column 1', 'column 2'],
          ...NUMBERS,
        });
    },
  );

  test('under a header that holds a number', () => {
    expect(read(CLEAN.replace('level', '2024'))).toMatchObject({ names: ['µs', '2024'], ...NUMBERS });
  });
});

test.each([
  ['2024-02-28', '2024-02-29', '2024-03-02 12:00'],
  ['28.02.2024', '29.02.2024', '02.03.2024 12:00'],
  ['28 Feb 2024', '29-Feb-24', '"March 2, 2024 12:00"'],
  ['2/28/24 12:00 AM', '2/29/24 12:00 am', '3/2/24 12:00:00 PM'],
  ['2/28/24', '2/29/24', '3/2/24 12:00'],
  ['2024-02-28T01:00+01:00', '2024-02-29T00:00Z', '2024-03-02T07:00:00-05:00'],
])('reads dates such as %s as days from the first, and says so', (...dates) => {
  const { x, notes } = read(['day,level', ...dates.map((date, k) => `${date},${k}`)].join('\n'));
  expect(x).toEqual([0, 1, 3.5]);
  expect(notes).toEqual(['Column "day" is read in days since 2024-02-28.']);
});

test('names a column that it cannot offer', () => {
  expect(read('month,x,y\nJan 24,1,2\nFeb 24,3,4').notes).toEqual([
    'Column "month" cannot be fitted, as "Jan 24" is not a number, a date or a time.',
  ]);
});

test('keeps a first row that lacks a value, with or without a header', () => {
  const file = CLEAN.replace('1205.25', 'NA');
  for (const text of [file, file.replace(/.*\n/, '')]) expect(read(text).y).toEqual([NaN, -7.5, 0.03]);
});

test.each([
  ['Wave;Sample\n[nm];[counts]', ['Wave (nm)', 'Sample (counts)']],
  ['Run 3;today\nWave;Sample\nµm;mV/s', ['Wave (µm)', 'Sample (mV/s)']],
  ['Wave;Sample\nnm;Volts\n;Avg', ['Wave (nm)', 'Sample (Volts)']],
  ['s;m', ['s', 'm']],
  ['Run 1;Run 2', ['Run 1', 'Run 2']],
  ['t;Run 2', ['t', 'Run 2']],
  ['10 mg;20 mg', ['10 mg', '20 mg']],
])('takes the names from %j', (head, names) => {
  for (const delimiter of [';', '\t'])
    expect(read(`${head}\n1;2\n3;4\n5;7`.replaceAll(';', delimiter))).toMatchObject({ names, x: [1, 3, 5] });
});

test.each(['# dark', '##END=\n##TITLE= dark', 'x,y', ''])(
  'takes one of two blocks that %j separates',
  (gap) => {
    const file = `x,y\n1,10\n2,11\n${gap}\n1,5\n2,6\n3,8`;
    expect(read(file)).toMatchObject({
      names: ['x', 'y'],
      y: [5, 6, 8],
      doubts: [expect.stringMatching('only this block')],
    });
    expect(read(file, undefined, { block: 0 })).toMatchObject({ y: [10, 11], doubts: [] });
    expect(read(file, undefined, { block: 2 }).y).toEqual([10, 11, 5, 6, 8]);
  },
);

test.each([
  ['x,y\n1;2\n2,3\n3,5', 2],
  ['x,y\n2,3\n3,5\n4;7', 4],
])('warns of the stray row in %j', (file, line) => {
  expect(read(file)).toMatchObject({
    x: [2, 3],
    doubts: [expect.stringMatching(`^Line ${line} is left out`)],
  });
});

test('a comment ends a block, even if x goes on', () => {
  expect(read('x,y\n1,10\n2,11\n# dark\n3,5\n4,6\n5,8').y).toEqual([5, 6, 8]);
});

test('warns of series that run along the rows', () => {
  expect(read('t,0,1,2,3\ny,9,6,4,3').doubts).toEqual([expect.stringMatching('transposed')]);
});

test.each(['c (µM)', 'c [µg/ml]', 'durée'])('keeps the name %s in Windows-1252 and in UTF-8', (name) => {
  for (const encoding of ['latin1', 'utf8'])
    expect(read(Buffer.from(`${name};v\n1;2\n3;4`, encoding)).names).toEqual([name, 'v']);
});

test('a row with a label and no values does not end a block', () => {
  expect(read('site,x,y\nk,1,2\nl,,\nm,3,5')).toMatchObject({ x: [1, NaN, 3], doubts: [] });
});

describe('a summary under the data', () => {
  const DATA = 'x,y\n1,9.1\n2,6.3\n4,4.4\n6,2.9\n8,2.2\n9,1.6';

  test.each([
    '30,26.5',
    '5,4.42',
    '5,4.4\n3.22,2.85',
    '30,26.5\n5,4.417',
    '0,26.5',
    '0,4.4167',
    '30,26.5\n6,6',
    '5,4.42\n1.32,1.16',
    '5,4.42\n5,3.65\n1,1.6\n9,9.1',
    'Min,1.6\nMax,9.1',
    'Summe,26.5',
    'Mean,4.4\nSD,2.9',
  ])('is left out, with a warning: %j', (summary) => {
    const { y, doubts } = read(`${DATA}\n${summary}`);
    expect(y).toHaveLength(6);
    expect(doubts).toEqual([expect.stringMatching(/^Lines? 8.* summary/)]);
  });

  test('is known in any language, and fitted if the user insists', () => {
    const file = 'paikka;x;y\na;1;2,5\nb;3;4\nc;4;9\nYhteensä;8;15,5';
    expect(read(file).x).toEqual([1, 3, 4]);
    expect(read(file, undefined, { keepsSummary: true }).x).toEqual([1, 3, 4, 8]);
  });

  test.each(
    Object.entries({
      standards: [1, 2, 3, 4, 5, 6].map((k) => `Std ${k},${k},${10 + k * k}`),
      'threefold dilutions in duplicate': [
        0.01694, 0.05081, 0.1524, 0.4572, 1.372, 4.115, 12.35, 37.04, 111.1, 333.3, 1000,
      ].flatMap((dose, k) => [`${dose},${k}`, `${dose},${k + 0.5}`]),
      doubling: [1, 1, 2, 4, 8, 16, 32].map((x) => `${x},${3 * x}`),
      'level, far from 0': [0, 1, 2, 3, 4].map((k) => `${1.7e9 + k},1013.2`),
    }),
  )('is not seen in data that are %s', (_, rows) => expect(read(rows.join('\n')).doubts).toEqual([]));
});

test.each([
  ['23:00 23:30 00:15 01:00', [23, 23.5, 24.25, 25]],
  ['01:00 00:15 23:30 23:00', [25, 24.25, 23.5, 23]],
  ['08:00 20:00 08:00 20:00', [8, 20, 32, 44]],
  ['11:00PM 12:30AM 1:00AM', [23, 24.5, 25]],
  ['00:00 07:00 14:00 00:00 07:00 14:00', [0, 7, 14, 0, 7, 14]],
  ['10:00 08:00 09:00', [10, 8, 9]],
])('reads the times %s as the hours %j', (times, hours) => {
  const { x, doubts } = read(
    times
      .split(' ')
      .map((time, k) => `${time},${k}`)
      .join('\n'),
  );
  expect(x.map((seconds) => seconds / 3600)).toEqual(hours);
  expect(doubts.length).toBe(+(Math.max(...hours) > 24));
});

test('reads 5.975 beside 4.765 as decimals, and says so', () => {
  const file = 'x\ty\n1\t5.975\n2\t4.765';
  expect(read(file)).toMatchObject({
    y: [5.975, 4.765],
    doubts: [expect.stringMatching('read with decimals')],
  });
  expect(read(file, ',')).toMatchObject({ y: [5975, 4765], doubts: [] });
});

test('asks whether 1.234 beside 987 has thousands, unless another cell tells', () => {
  const file = 'x;y\n1;1.234\n2;987';
  expect(() => read(file)).toThrow('Line 2, column "y": "1.234" could have decimals or thousands');
  expect(read(file, '.').y).toEqual([1.234, 987]);
  expect(read(`${file}\n2,5;9`).y).toEqual([1234, 987, 9]);
});

test.each([
  ['', 'no data'],
  ['x,y\n', 'no rows of numbers under line 1'],
  ['x\n1\n2', 'fewer than two columns'],
  ['day,y\n1/2/2024,1\n1/3/2024,2', 'day or the month first'],
  ['x,y\n1 mg,1\n2 g,2\n3 mg,3', '"2 g" is not a finite number with a decimal point, in mg'],
  ['day,y\n5 janv. 2024,15\n6 janv. 2024,25', 'write dates as'],
  ['1,2.o\n2,3.5\n3,4.5', 'Line 1, column "column 2": "2.o"'],
  ['1.o,2\n2,3.5\n3,4.5', 'Line 1, column "column 1": "1.o"'],
  ['1O5,2\n2,3.5\n3,4.5', 'Line 1, column "column 1": "1O5"'],
  ['x,y\n1.o,2.o\n2,3.5\n3,4.5', 'Line 2, column "x": "1.o"'],
  ['x,y\none,2\n2,3.5\n3,4.5', 'Line 2, column "x": "one"'],
  ['x,y\n1,2\n2\n3,4.5', 'Line 3 has 1 fields'],
  ['PK\x03\x04', 'workbook'],
  [CLEAN.replaceAll('.', ','), 'Line 2 has 4 fields, but line 1 has 2. If its numbers hold commas'],
  [CLEAN.replace('1205.25', '12O5'), 'Line 2, column "level": "12O5" is not a finite number'],
  [CLEAN.replace('0.03', '1e999'), 'Line 4, column "level": "1e999" is not a finite number'],
  [CONTINENTAL.replace('-7,5', '-7.5'), '"-7.5" is not a finite number with a decimal comma'],
  [`${CLEAN}3,"4\n5,6`, 'Line 5 has a quotation mark'],
])('refuses %j', (file, cause) => expect(() => read(file)).toThrow(cause));
