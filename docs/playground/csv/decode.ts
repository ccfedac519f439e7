// Turns the bytes of a file into text.

const ZIP_SIGNATURE = [0x50, 0x4b, 0x03, 0x04];
// Enough bytes to hold a few line ends or digits, whose high byte in UTF-16 is 0.
const SAMPLE_BYTES = 1000;

const startsWith = (bytes: Uint8Array, prefix: number[]) => prefix.every((byte, i) => bytes[i] === byte);

/** The kind of UTF-16 that the bytes are in, if any: by their mark, or by where the zeros fall. */
function utf16Of(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(bytes, [0xfe, 0xff])) return 'utf-16be';
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  const [even, odd] = [0, 1].map((side) => sample.filter((byte, i) => byte === 0 && i % 2 === side).length);
  if (even + odd < sample.length / 4) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

function decodeBytes(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Digits and separators are the same in the other old code pages, so at worst a name looks odd.
    return new TextDecoder('windows-1252').decode(bytes);
  }
}

/** The text of a file in UTF-8, UTF-16 or Windows-1252, with \n for every line end. */
export function decode(bytes: Uint8Array): string {
  if (startsWith(bytes, ZIP_SIGNATURE))
    throw new Error('This is a workbook or a zip file. Save the sheet as CSV, or copy and paste its cells.');
  const text = decodeBytes(bytes);
  if (text.includes('\0'))
    throw new Error('This is not text in UTF-8, UTF-16 or Windows-1252. Save it as CSV.');
  return text.replace(/\r\n?/g, '\n');
}
