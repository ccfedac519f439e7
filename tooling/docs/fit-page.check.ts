import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { findChromium } from '../browser/index.mjs';
import { ROOT } from '../entries.mjs';
import { browse, DESKTOP, PHONE } from './browsing.js';

const tableOf = (header: string, xs: number[], curve: (x: number) => number, scatter: number) =>
  [header, ...xs.map((x, i) => `${x}\t${(curve(x) + scatter * Math.sin(i * i)).toPrecision(7)}`)].join('\n');
const TIMES = Array.from({ length: 25 }, (_, i) => i);
const DECAY = tableOf('t\tsignal', TIMES, (t) => 5 * Math.exp(-0.3 * t) + 1, 0.002);

describe.skipIf(!findChromium())('the fit page', () => {
  const { page, status, control, press, rows, visit, isWithinScreen } = browse();
  const says = (text: string) => expect.poll(status).toMatch(text);
  const shown = () => page().locator('.estimates').innerText();
  const estimates = async () => (await rows('.estimates')).map(([, value]) => Number(value));
  const expectEstimates = (values: number[], digits = 2) =>
    expect.poll(estimates).toEqual(values.map((value) => expect.closeTo(value, digits)));

  async function start(screen = DESKTOP) {
    await visit('playground/fit', screen);
    await says('Fitted 12 rows');
  }

  async function paste(text: string) {
    await page().evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await control('Data').click();
    await page().keyboard.press('ControlOrMeta+a');
    await page().keyboard.press('ControlOrMeta+v');
  }

  async function upload(buffer: Buffer) {
    const [chooser] = await Promise.all([page().waitForEvent('filechooser'), press('Open a file')]);
    await chooser.setFiles({ name: 'data.csv', mimeType: 'text/csv', buffer });
  }

  async function saved(button: string) {
    const [download] = await Promise.all([page().waitForEvent('download'), press(button)]);
    return readFileSync(await download.path(), 'utf8');
  }

  test.each([DESKTOP, PHONE])(
    'finds the model of a pasted decay, and holds a parameter, at $width px',
    async (screen) => {
      await start(screen);
      await paste(DECAY);
      await says('Fitted 25 rows');
      expect(await shown()).toMatch('Exponential:');
      await expectEstimates([5, 0.3, 1]);
      expect((await page().locator('.estimates table').boundingBox()).y).toBeLessThan(screen.height);

      await page().getByText('Starts, bounds and holds').click();
      await control('offset start').fill('1.5');
      await control('offset hold').check();
      await expect.poll(shown).toMatch('The residuals follow a pattern');
      expect((await estimates())[2]).toBe(1.5);
      await page().evaluate(() => scrollBy(0, 250));
      expect((await page().locator('.playground [role=status]').boundingBox()).y).toBeGreaterThan(0);
      expect(await isWithinScreen()).toBe(true);
    },
  );

  test("agrees with R's nls for a typed formula, and draws the band and the residuals", async () => {
    await start();
    await control('Model').selectOption({
      index: (await control('Model').locator('option').allInnerTexts()).findIndex((label) =>
        /formula/i.test(label),
      ),
    });
    await control('Formula').fill('top / (1 + exp(-rate * (x - middle)))');
    await page().keyboard.press('Enter');
    await expect
      .poll(async () => (await rows('.estimates')).map((cells) => cells.slice(0, 3)))
      .toEqual([
        ['top', '196', '11'],
        ['rate', '0.3136', '0.0069'],
        ['middle', '12.42', '0.33'],
      ]);
    expect(await page().locator('[aria-label=area] path').count()).toBe(1);
    expect(await page().locator('[aria-label="The residuals"] circle').count()).toBe(12);
  });

  test('draws doses on a log axis, with every label inside the plot on a phone', async () => {
    await start(PHONE);
    const doses = [0, 1e-9, 3e-9, 1e-8, 3e-8, 1e-7, 3e-7, 1e-6, 3e-6, 1e-5, 3e-5, 1e-4];
    await paste(tableOf('dose\tresponse', doses, (dose) => 1e6 / (1 + 3e-7 / dose), 9000));
    await says('Fitted 12 rows');
    await expect.poll(shown).toMatch('"dose"');
    expect(await page().locator('[aria-label="The residuals"] circle').count()).toBe(12);
    const plot = page().locator('.plots svg').first();
    const ticks = await plot.locator('[aria-label="x-axis tick label"] text').allTextContents();
    expect(ticks.join(' ')).toMatch(/^0 .*1e-[67]/);
    const cut = await plot.evaluate((svg) => {
      const { left, right } = svg.getBoundingClientRect();
      return [...svg.querySelectorAll('text')]
        .filter(
          (text) =>
            text.getBoundingClientRect().left < left - 1 || text.getBoundingClientRect().right > right + 1,
        )
        .map((text) => text.textContent);
    });
    expect(cut).toEqual([]);
  });

  test('keeps the data and the columns through an edit, a reload, a refused file, Clear and a link', async () => {
    await start();
    const data = 'run\tlevel\tdose\n1\t5\t1\n2\t9\t3\n3\t7\t2\n4\t15\t6';
    await paste(data);
    await expect.poll(() => control('x column').innerText()).toMatch('dose');
    await control('Model').selectOption('Straight line');
    await control('x column').selectOption('dose');
    await control('Data').press('ControlOrMeta+End');
    await page().keyboard.insertText('\n5\t11\t4');
    await says('Fitted 5 rows');
    const line = await estimates();
    expect([...line].sort()).toEqual([2, 3]);

    await page().reload();
    await expectEstimates(line);
    await upload(Buffer.alloc(20_000_001, '1,2\n'));
    await says('over the limit of 20 MB');
    await upload(Buffer.from('PK\x03\x04'));
    await says('data.csv was not opened');
    expect(await control('Data').inputValue()).toMatch(data);
    await press('Clear');
    await expectEstimates([]);
    await press('Undo');
    await expectEstimates(line);

    await press('Copy a link');
    await expect.poll(() => control('Link').inputValue()).toMatch('#');
    const link = await control('Link').inputValue();
    await paste(DECAY);
    await says('Fitted 25 rows');
    expect(await shown()).toMatch('Exponential:');

    // A tab is told from another by its session's storage.
    async function inNewTab(address: string) {
      await page().goto(new URL('/blank', link).href);
      await page().evaluate(() => sessionStorage.clear());
      await page().goto(address);
    }
    await inNewTab(link);
    await expectEstimates(line);
    await page().reload();
    await expectEstimates(line);
    await inNewTab(link.replace(/#.*/, ''));
    await says('Fitted 25 rows');
  });

  test('shows a refused file to be mended, previews its block, and reads another', async () => {
    await start();
    const decay = DECAY.replaceAll('\t', ';').replaceAll('.', ',');
    const text = `\uFEFFZerfall, Probe 3\n${decay}\nSumme;44,3\n# dunkel\n0;1\n1;3\n2;5\n3;7`;
    await upload(Buffer.from(text.replace('\n3;', '\n3;;').replaceAll('\n', '\r\n'), 'utf16le'));
    await says('Line 6 has 3 fields');
    await control('Data').fill((await control('Data').inputValue()).replace(';;', ';'));
    await says('Fitted 25 rows');
    await expectEstimates([5, 0.3, 1]);
    expect(await shown()).toMatch(/only this block.*Line 28: left out as a summary/s);
    expect((await rows('.preview')).map(([line]) => line)).toEqual(['3', '4', '5', '…', '27']);
    await control('Block of numbers').selectOption('Lines 30 to 33');
    await expectEstimates([1, 2]);
  });

  test('fits a paste without the sample, as groups that share a slope, and keeps the focus', async () => {
    await start();
    const hasFocus = () => page().evaluate(() => !!document.activeElement.closest('.playground'));
    await page().evaluate(() =>
      navigator.clipboard.writeText('t,a,b\n0,1,5\n1,3.01,7\n2,5,9.01\n3,6.99,11\n4,9,13'),
    );
    await control('Data').click();
    await page().keyboard.press('ControlOrMeta+v');
    await says('Fitted 5 rows');
    expect(await control('Data').inputValue()).not.toMatch('weeds');
    await page()
      .getByRole('button', { name: /^Straight line/ })
      .click();
    await says('Fitted 5 rows');
    expect(await hasFocus()).toBe(true);
    await control('b').check();
    await control('The y columns are').selectOption('Groups');
    await says('Fitted 10 rows');
    await control('slope shared').check();
    await expectEstimates([1, 5, 2], 1);
    expect(await page().locator('.plots [aria-label=line] path').count()).toBe(2);
    await press('Add a curve');
    expect(await hasFocus()).toBe(true);
  });

  test('saves the fit of an edit that was just made, and shows on a phone that a held value is no number', async () => {
    await start(PHONE);
    await paste(DECAY);
    await says('Fitted 25 rows');
    await page().getByText('Starts, bounds and holds').click();
    await control('offset hold').check();
    await expect.poll(shown).toMatch('offset is held');
    await control('offset start').fill('1.25');
    expect(await saved('Estimates as CSV')).toMatch('offset,1.25,');

    await press('Clear');
    await press('Undo');
    await expect.poll(shown).toMatch('offset is held at 1.25');
    expect(await control('offset hold').isChecked()).toBe(true);

    await control('offset start').fill('1.o');
    await page().keyboard.press('Enter');
    await says('"1.o", is not a number');
    expect(await estimates()).toEqual([]);
    await page().evaluate(() => scrollTo(0, 0));
    const { y, height } = await page().locator('.playground [role=status]').boundingBox();
    expect([y > 0, y + height <= PHONE.height]).toEqual([true, true]);
  });

  test('saves tables, a plot and a program that repeats the fit, in which a name stays text', async () => {
    await start();
    const name = '=1+<b>s</b> {{ 1 }}';
    await paste(DECAY.replace('signal', name));
    await says('Fitted 25 rows');
    expect(await page().locator('.playground b').count()).toBe(0);
    expect(await saved('Curve as CSV')).toMatch(`t,"'${name}"`);
    expect(await saved('Estimates as CSV')).toMatch(/rate,0\.(29|30)/);
    expect(await saved('Plot as SVG')).toMatch(/^<svg[^>]*xmlns=.*&lt;b&gt;/s);
    const input = await saved('TypeScript');
    const cwd = join(ROOT, 'packages/models');
    expect(execFileSync(process.execPath, ['--input-type=module'], { input, cwd, encoding: 'utf8' })).toMatch(
      /rate +0\.(29|30)/,
    );
  });

  test('gives small residuals a scale', async () => {
    await start();
    await paste('x,y\n1,1.018\n2,1.982\n3,2.982\n4,4.018\n5,5');
    await says('Fitted 5 rows');
    const scale = page().locator('[aria-label="The residuals"] [aria-label="y-axis tick label"] text');
    expect(await scale.count()).toBeGreaterThan(1);
  });

  test('names the cell that it cannot read, and shows no fit', async () => {
    await start();
    await paste('x,y\n1,2\n2,four\n3,6\n4,8\n5,9');
    await says('Line 3, column "y": "four"');
    expect(await estimates()).toEqual([]);
  });

  test('shows the progress of a long fit, and stops it', async () => {
    await start();
    await upload(Buffer.from(Array.from({ length: 300_000 }, (_, i) => `${i},${(i * i) % 1009}`).join('\n')));
    await says('300,000 rows');
    await press('Stop');
    await says('Stopped.');
    expect(await page().evaluate(() => document.activeElement.textContent)).toBe('Fit');
    await expect.poll(() => page().workers().length).toBe(0);
  });
});
