const RULE = /^(?=.*\|)(?=.*-)[ \t|:-]+$/;

const unpadded = (row: string) => row.replace(/[ \t]{2,}/g, ' ').trim();

/** Makes each Markdown table paragraphs of at most `limit` characters that all begin with its header row. */
export function withHeadersRepeated(markdown: string, limit: number): string {
  const lines = markdown.split('\n');
  const result: string[] = [];
  for (let index = 0; index < lines.length; index++) {
    const [line = '', next = ''] = lines.slice(index, index + 2);
    const header =
      line.includes('|') && RULE.test(next) && `${unpadded(line)}\n${unpadded(next).replace(/-{4,}/g, '---')}`;
    if (!header || header.length > limit / 2) {
      result.push(line);
      continue;
    }
    const parts = [header];
    for (index++; lines[index + 1]?.includes('|'); index++) {
      const row = `\n${unpadded(lines[index + 1] ?? '')}`;
      const last: string = parts.at(-1) ?? header;
      if (last !== header && last.length + row.length > limit) parts.push(header + row);
      else parts[parts.length - 1] += row;
    }
    if (result.at(-1)) result.push('');
    result.push(parts.join('\n\n'));
    if (lines[index + 1]) result.push('');
  }
  return result.join('\n');
}
