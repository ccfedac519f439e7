// Turns the bytes of a file into text.
import { ensureString } from 'ensure-string';

// Compressed data hold about three times this share of the first control characters, and text hardly any.
const MOST_CONTROLS = 0.01;

/** The text of a file, with \n for every line end. */
export function decode(bytes: Uint8Array): string {
  const text = ensureString(bytes);
  // biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is counted
  if (text.replace(/[^\x01-\x08]+/g, '').length > MOST_CONTROLS * text.length)
    throw new Error(
      'This is not text. If it is a workbook, save the sheet as CSV, or copy and paste its cells.',
    );
  // Instruments pad their fields with NUL.
  return text.replaceAll('\0', '').replace(/\r\n?/g, '\n');
}
