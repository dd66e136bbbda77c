import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fromMrkdwn, toMrkdwn } from './mrkdwn.ts';

/** Any token that is not a link to the web. */
const MENTION = /<(?!https?:|mailto:|tel:)/;

describe('Markdown for Slack', () => {
  it.each([
    ['# Plan\n\n**a** *b* ~~c~~ ***d***', '*Plan*\n\n*a* _b_ ~c~ _*d*_'],
    ['**one\ntwo**', '*one*\n*two*'],
    ['> a < b\n> c', '> a &lt; b\n> c'],
    ['[docs](https://x.test/?a=1&b=2|3)', '<https://x.test/?a=1&amp;b=2%7C3|docs>'],
    ['See https://x.test/a_b_c.', 'See <https://x.test/a_b_c>.'],
    ['```ts\na && b\n```', '```\na &amp;&amp; b\n```'],
    ['````\n```\n````', '```\n``\u200b`\n```'],
    ['<!channel> <@U0BOB>', '&lt;!channel&gt; &lt;@U0BOB&gt;'],
    ['[all](!channel)', 'all (!channel)'],
  ])('writes %j as mrkdwn', (markdown, mrkdwn) => {
    expect(toMrkdwn(markdown)).toEqual([mrkdwn]);
  });

  it('pings nobody, wherever a mention stands and wherever a draft cuts it off', () => {
    const mentions = ['<!channel>', '<!subteam^S1>', '<@U0BOB>', '&lt;!here&gt;', '\\<!everyone>', '<**!here**>'];
    const places = ['$', '`$`', '```$\n$\n```', '[$](https://x.test)', '[a](https://x.test/>$)', '[a]($)', '|$|\n|-|'];
    for (const markdown of places.flatMap((place) => mentions.map((mention) => place.replaceAll('$', mention)))) {
      for (let end = 1; end <= markdown.length; end++) {
        expect(toMrkdwn(markdown.slice(0, end)).join('')).not.toMatch(MENTION);
      }
    }
  });

  it('makes parts that an edit takes, with whole fences, links and entities', () => {
    const lines = ['<&> ', '日本語😀', '**bold** ', '[a](https://x.test) ', 'x'].map((unit) => unit.repeat(150));
    const documents = fc.array(fc.constantFrom(...lines, '\n', '\n```\n', '\n> '), { minLength: 15, maxLength: 25 });
    const property = fc.property(documents, (pieces) => {
      for (const part of toMrkdwn(pieces.join(''))) {
        expect(Buffer.byteLength(part)).toBeLessThanOrEqual(4000);
        expect(part.split('```').length % 2).toBe(1);
        expect(part).not.toMatch(/&(?!amp;|lt;|gt;)|<[^>]*$/);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 15 });
  });
});

describe('text from Slack', () => {
  it.each([
    ['a &amp;lt; b &gt; c', 'a &lt; b > c'],
    ['<mailto:a@x.test|a@x.test> <tel:+15550100|555 0100>', 'a@x.test 555 0100'],
    ['<https://x.test?a&amp;b> <http://x.test|x.test>', 'https://x.test?a&b x.test'],
    ['<https://x.test|the docs>', 'the docs (https://x.test)'],
    ['<@U0BOB> <#C1|general> <#C2|> <!here> <!subteam^S1|@hr>', '@U0BOB #general #C2 @here @hr'],
    ['<!date^1^{date}|1 July>', '1 July'],
  ])('reads %j as ordinary text', (mrkdwn, text) => {
    expect(fromMrkdwn(mrkdwn)).toBe(text);
  });
});
