import { describe, expect, test } from 'vitest';
import { decode } from '../csv/decode.js';
import type { DecimalMark } from '../csv/numbers.js';
import { readSeries } from '../csv/series.js';
import { readSheet } from '../csv/sheet.js';

function read(file: string | Buffer, mark?: DecimalMark) {
  const sheet = readSheet(decode(Buffer.from(file)));
  const { values, notes } = readSeries(sheet, sheet.columns.slice(0, 2), mark);
  const [x, y] = values;
  return {
    names: sheet.columns.slice(0, 2).map(({ name }) => name),
    x,
    y,
    notes: [...sheet.notes, ...notes],
  };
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
      "R's write.csv": '"","µs","level"\n"1",0.5,1205.25\n"2",1,-7.5\n"3",2,0.03\n',
      "R's write.table": '"µs" "level"\n"1" 0.5 1205.25\n"2" 1 -7.5\n"3" 2 0.03\n',
      "pandas's to_csv": ',µs,level\n0,0.5,1205.25\n1,1,-7.5\n2,2,0.03\n',
      "NumPy's savetxt": '# µs level\n5.0e-01 1.20525e+03\n1.0e+00 -7.5e+00\n2.0e+00 3.0e-02\n',
      'comments above, among and below the rows':
        '# Run 3 of 5\n# µs,level\n0.5,1205.25\n# 7,8\n1,-7.5\n2,0.03\n# end',
      percentages: 'µs,level\n0.5%,1205.25\n1%,-7.5\n2 %,0.03',
      'units and currencies': 'µs;level\n0,5 mg;$1205,25\n1 mg;-$7,5\n2 mg;$0,03',
      'a column of labels': 'grade,µs,level\n"a,\nb",0.5,1205.25\naverage,1,-7.5\naverage,2,0.03',
    }),
  )('%s', (_, file) => expect(read(file)).toMatchObject({ names: ['µs', 'level'], ...NUMBERS }));

  test('without a header, and says so', () => {
    const notes = ['Found no header, so line 1 is read as data.'];
    expect(read(CLEAN.replace(/.*\n/, ''))).toEqual({ names: ['column 1', 'column 2'], ...NUMBERS, notes });
  });

  test.each(['Levels', 'Levels of run 3', 'Levels, run 3, by day'])(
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
  ['x,y\n', 'no rows of numbers under line 1'],
  ['x\n1\n2', 'fewer than two columns'],
  ['day,y\n1/2/2024,1\n1/3/2024,2', 'day or the month first'],
  ['x,y\n1 mg,1\n2 g,2\n3 mg,3', '"2 g" is not a finite number with a decimal point, in mg'],
  ['Ort;x;y\na;1;2\nb;3;4\nSumme;4;6', 'Line 4 is a summary'],
  ['Ort;x;y\na;1;2\nb;3;4\nMittelwert;2;3', 'Line 4 is a summary'],
  ['paikka,x,y\na,1,2\nb,3,4\nc,4,9\nYhteensä,8,15', 'Line 5 is a summary'],
  ['day,y\n5 Jan 2024,1.5\n6 Jan 2024,2.5', 'write dates as'],
  ['PK\x03\x04', 'workbook'],
  [CLEAN.replaceAll('.', ','), 'Line 2 has 4 fields, but line 1 has 2. If its numbers hold commas'],
  [CLEAN.replace('1205.25', '12O5'), 'Line 2, column "level": "12O5" is not a finite number'],
  [CLEAN.replace('0.03', '1e999'), 'Line 4, column "level": "1e999" is not a finite number'],
  [CONTINENTAL.replace('-7,5', '-7.5'), '"-7.5" is not a finite number with a decimal comma'],
  [`${CLEAN}3,"4\n5,6`, 'Line 5 has a quotation mark'],
  ['site,x,y\na,1,2\nb,3,4\nMean,2,3\nSD,1,1', 'Line 4 is a summary'],
])('refuses %j', (file, cause) => expect(() => read(file)).toThrow(cause));
