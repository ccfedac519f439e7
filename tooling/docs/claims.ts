// Compares what an example prints with what the comment after its `console.log` says.

/** What is put before the output of each `console.log` that has a comment, with that comment's place. */
const MARK = '\u241E';
const LOGGED = /console\.log\(((?:(?!console\.log\()[^;])*)\); \/\/ (.*)/g;
const NUMBER = /(?<![\w.-])-?\d+(?:\.(\d+))?(?:e([-+]?\d+))?(?![\w])/g;
const WORD = /'[^' ]+'|\b(?:converged|stalled|stopped|limit|unbounded|infeasible|true|false)\b/g;
// How far a number may be off after each hedge: this share of it, or of 1 if it is 0.
const HEDGES: [RegExp, number][] = [
  [/\babout\b/, 0.1],
  [/\b(close to|near)\b/, 0.02],
];

/** An example that marks the output which its comments speak of, and those comments. */
export function withMarks(code: string): { code: string; comments: string[] } {
  const comments: string[] = [];
  const marked = code.replace(LOGGED, (_, args, comment) => {
    const place = comments.push(comment) - 1;
    return `console.log('${MARK}${place}:', ${args.replace(/,\s*$/, '')}, '${MARK}');`;
  });
  return { code: marked, comments };
}

/** The first thing that a comment says and the output does not bear out. Its numbers must be printed in their order. */
export function falseClaim(comment: string, printed: string): string | undefined {
  const numbers = Array.from(printed.matchAll(NUMBER), ([text]) => Number(text));
  for (const { 0: text, 1: decimals, 2: exponent = 0 } of comment.replaceAll('−', '-').matchAll(NUMBER)) {
    const claimed = Number(text);
    // A whole unit of the last decimal, since 3.14159… is cut and not rounded.
    const digits = decimals ? 10 ** (Number(exponent) - decimals.length) : 0;
    const share = HEDGES.find(([hedge]) => hedge.test(comment))?.[1] ?? 1e-6;
    const tolerance = Math.max(digits, share * (Math.abs(claimed) || 1));
    const place = numbers.findIndex((number) => Math.abs(number - claimed) <= tolerance);
    if (place < 0) return text;
    numbers.splice(0, place + 1);
  }
  return comment.match(WORD)?.find((word) => !printed.includes(word.replaceAll("'", '')));
}

/** A sentence for each comment that the output of a marked example contradicts. */
export function contradictions(comments: string[], output: string): string[] {
  return comments.flatMap((comment, place) => {
    const printed = Array.from(
      output.matchAll(new RegExp(`${MARK}${place}:([^${MARK}]*)`, 'g')),
      ([, text]) => text,
    ).join();
    const claim = falseClaim(comment, printed);
    return claim === undefined ? [] : [`"${comment}" says ${claim}, but the example prints:${printed}`];
  });
}
