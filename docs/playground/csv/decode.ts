// Turns the bytes of a file into text.
import { analyse } from 'chardet';

// The detector takes a third of a second for so many bytes.
const SAMPLE_BYTES = 1e6;
// Its confidence in UTF-8 with a single µ or °. A table has too few words for it to tell the older encodings apart.
const SURE = 80;
// Compressed data hold about three times this share of the first control characters, and text hardly any.
const MOST_CONTROLS = 0.01;

/** The text of a file, with \n for every line end. */
export function decode(bytes: Uint8Array): string {
  const match = analyse(bytes.subarray(0, SAMPLE_BYTES)).find(
    ({ name, confidence }) => name.startsWith('UTF') && confidence >= SURE,
  );
  const text = new TextDecoder(match?.name ?? 'windows-1252').decode(bytes);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is counted
  if (text.replace(/[^\x01-\x08]+/g, '').length > MOST_CONTROLS * text.length)
    throw new Error(
      'This is not text. If it is a workbook, save the sheet as CSV, or copy and paste its cells.',
    );
  // Instruments pad their fields with NUL.
  return text.replaceAll('\0', '').replace(/\r\n?/g, '\n');
}
