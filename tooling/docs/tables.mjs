/** A markdown-it plugin: gives each cell its column's heading as `data-label`, for the style of narrow screens. */
export function labelCells(markdown) {
  markdown.core.ruler.push('label-cells', ({ tokens }) => {
    let headings = [];
    let column = 0;
    tokens.forEach((token, k) => {
      if (token.type === 'table_open') headings = [];
      if (token.type === 'tr_open') column = 0;
      if (token.type === 'th_open')
        headings.push(tokens[k + 1].children.map(({ content }) => content).join(''));
      if (token.type === 'td_open') token.attrSet('data-label', headings[column++]);
    });
  });
}
