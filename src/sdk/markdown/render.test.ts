import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { MarkdownDialect } from './dialect.ts';
import { renderMarkdown } from './render.ts';

const escapeTags = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
const tag = (name: string) => (inner: string) => `<${name}>${inner}</${name}>`;

/** Its markup cannot be mistaken for content, so a test can take it off again. */
const tagged: MarkdownDialect = {
  escape: escapeTags,
  strong: tag('b'),
  emphasis: tag('i'),
  strikethrough: tag('s'),
  heading: tag('h'),
  quote: tag('q'),
  code: (text) => tag('c')(escapeTags(text)),
  codeBlock: (text, language) => `<pre ${language}>${escapeTags(text)}</pre>`,
  link: (url, label) => `<a ${escapeTags(url)}>${escapeTags(label)}</a>`,
};

const render = (markdown: string, limit?: number) => renderMarkdown(markdown, tagged, limit);
const visible = (parts: string[]) => parts.join('').replace(/<[^>]*>|\s/g, '');

describe('rendering', () => {
  it.each([
    ['**a** *b* ~~c~~ `<d>`', '<b>a</b> <i>b</i> <s>c</s> <c>&lt;d&gt;</c>'],
    ['# A **b**\n\n> c\n> > d', '<h>A b</h>\n\n<q>c</q>\n\n<q>d</q>'],
    ['- a\n  - b\n- [x] c\n\n7. d\n8. e', '• a\n    • b\n• ☑ c\n\n7. d\n8. e'],
    ['1. Run:\n   ```sh\n   ls\n   ```', '1. Run:\n<pre sh>ls</pre>'],
    ['| a | n |\n|-|-:|\n| long | 10 |', '<pre >a    |  n\n---- | --\nlong | 10</pre>'],
    ['[a][1] ![b](https://y.test)\n\n[1]: https://x.test', '<a https://x.test>a</a> <a https://y.test>b</a>'],
    ['[a](javascript:run)', 'a (javascript:run)'],
    ['[note]: unused', '[note]: unused'],
    ['a[^1]\n\n[^1]: b', 'a[1]\n\n[1] b'],
    ['<div>\n**a**\n</div>', '&lt;div&gt;\n<b>a</b>\n&lt;/div&gt;'],
    ['~5 to 10~ in snake_case_names', '~5 to 10~ in snake_case_names'],
    ['```js\nunfinished', '<pre js>unfinished</pre>'],
    ['42.', '42.'],
    ['#', '#'],
  ])('writes %j in the dialect', (markdown, expected) => {
    expect(render(markdown)).toEqual([expected]);
  });

  it('gives plain text for an empty dialect', () => {
    const markdown = '# Hi\n\n**See** [this](https://x.test), `a` or b@x.test';
    expect(renderMarkdown(markdown, {})).toEqual(['Hi\n\nSee this (https://x.test), a or b@x.test']);
  });

  it('gives no parts for blank input', () => {
    expect(render(' \n\t\n')).toEqual([]);
  });
});

describe('splitting', () => {
  it.each([
    ['paragraph', 'One two three\n\nFour\nfive. Six', ['One two three', 'Four\nfive. Six']],
    ['line', 'One two three\nFour. Five six seven', ['One two three', 'Four. Five six seven']],
    ['sentence', 'One two three. Four five six', ['One two three.', 'Four five six']],
    ['word', 'One two three four fifteen', ['One two three four', 'fifteen']],
    ['grapheme', '👨‍👩‍👧'.repeat(3), ['👨‍👩‍👧'.repeat(2), '👨‍👩‍👧']],
  ])('cuts at the end of a %s when there is nothing better', (_, markdown, parts) => {
    expect(render(markdown, 22)).toEqual(parts);
  });

  it('closes and reopens styles and fences, and keeps indentation', () => {
    expect(render('**one two three**', 15)).toEqual(['<b>one two</b>', '<b>three</b>']);
    expect(render('```py\nif a:\n  b()\n```', 22)).toEqual(['<pre py>if a:</pre>', '<pre py>  b()</pre>']);
  });

  it('moves a link or a code block whole to the next part', () => {
    expect(render('Go on and see [a b c](https://x.test)', 36)).toEqual([
      'Go on and see',
      '<a https://x.test>a b c</a>',
    ]);
    expect(render('Like so:\n```\na\n\nb\n```', 24)).toEqual(['Like so:', '<pre >a\n\nb</pre>']);
  });

  it('spells out a link that no message could hold', () => {
    const url = `https://x.test/${'a'.repeat(200)}`;
    expect(visible(render(`[far](${url})`, 50))).toBe(`far(${url})`);
  });

  it.each([3000, 50_000])('keeps an opening fence line of %i characters, within the limit', (length) => {
    const parts = render(`\`\`\`${'x'.repeat(length)}\ncode\n\`\`\``, 2000);
    expect(parts.every((part) => part.length <= 2000 && /^<pre >.*<\/pre>$/s.test(part))).toBe(true);
    expect(visible(parts)).toBe(`${'x'.repeat(length)}code`);
  });

  it('counts as the dialect measures', () => {
    expect(renderMarkdown('ééééé', { measure: (text) => Buffer.byteLength(text) }, 6)).toEqual(['ééé', 'éé']);
  });

  const marks = ['*', '**', '~~', '`', '\n```\n', '\n> ', '\n- ', '\n# ', '\n\n', '\n', ' ', '. ', '|', '[', ']', '\\'];
  const words = ['word', '&', '<', '👍🏽', 'e\u0301', '\ud83d', '日本語。', ' [a b](https://x.test) ', 'x'.repeat(70)];
  const documents = fc.array(fc.constantFrom(...marks, ...words), { maxLength: 80, size: 'max' });

  it('makes parts that fit, are well formed, and together hold every character', () => {
    // Links are left out of the comparison, because one that is too long for the limit is spelt another way.
    const { link: _link, ...unlinked } = tagged;
    const property = fc.property(documents, fc.integer({ min: 8, max: 120 }), (pieces, limit) => {
      const markdown = pieces.join('');
      for (const part of render(markdown, limit)) {
        expect(part.length).toBeLessThanOrEqual(limit);
        expect(visible([part])).not.toBe('');
        expect(part.isWellFormed()).toBe(true);
        expect(part).not.toMatch(/&(?!amp;|lt;|gt;)/);
        expect(part.match(/<\w/g)?.length).toBe(part.match(/<\//g)?.length);
      }
      expect(visible(renderMarkdown(markdown, unlinked, limit))).toBe(visible(renderMarkdown(markdown, unlinked)));
    });
    fc.assert(property, { seed: 1, numRuns: 200 });
  });

  it('keeps every word and address of the source, in order', () => {
    const forms = ['@', '**@**', '`@`', '\n\n# @\n\n', '\n- @', '\n> @', '\n```\n@\n```\n', '[x](https://x.test/@)'];
    const property = fc.property(fc.array(fc.constantFrom(...forms), { size: 'medium' }), fc.nat(80), (picks, more) => {
      const markdown = picks.map((form, index) => form.replace('@', `w${index}`)).join(' ');
      const rendered = render(markdown, 50 + more).join('');
      expect(rendered.match(/w\d+/g)).toEqual(markdown.match(/w\d+/g));
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });
});

describe('very large input', () => {
  it('still renders a long list, a long paragraph and what follows a long code block', () => {
    const markdown = [
      '- **item**\n'.repeat(700),
      'Some **bold** words. '.repeat(700),
      `\`\`\`json\n${'[1],\n\n'.repeat(20_000)}\`\`\``,
      '**End**',
    ].join('\n\n');
    const rendered = render(markdown, 4000).join('\n');
    expect(rendered).not.toMatch(/[*`]/);
    expect(rendered.match(/<b>/g)).toHaveLength(1401);
    expect(rendered.match(/\[1\]/g)).toHaveLength(20_000);
  });

  it.each(['a', '*', ']', '`', '&', '\u0301', '😀', '> '])('keeps all of a megabyte of %j', (unit) => {
    const markdown = `${unit.repeat(1_000_000 / unit.length)}z`;
    const parts = render(markdown, 4000);
    expect(parts.every((part) => part.length <= 4000)).toBe(true);
    expect(visible(parts) === visible([escapeTags(markdown)])).toBe(true);
  });

  it.each([
    ['quotes', `${'>'.repeat(1100)} core`],
    ['lists', `${'- '.repeat(500)}core`],
    ['emphasis', `${'*'.repeat(500)}core${'*'.repeat(500)}`],
    ['punctuation after an address', `http://x.test/${'.'.repeat(30_000)}core`],
    ['blank space', `a${' '.repeat(1_000_000)}${'\n'.repeat(1_000_000)}core`],
  ])('finds the words inside endless %s', (_, markdown) => {
    expect(visible(render(markdown, 4000))).toContain('core');
  });
});
