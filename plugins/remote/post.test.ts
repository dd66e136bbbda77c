import fc from 'fast-check';
import { expect, test } from 'vitest';
import { memoryNews } from '../../src/testing/memory-news.ts';
import { EVERYONE, Post } from './post.ts';

const text = fc.tuple(fc.string({ unit: 'binary' }), fc.nat(1000)).map(([unit, times]) => unit.repeat(times));

test('letters arrive whole and in order, but for one that has lost a piece, which does not arrive', async () => {
  const property = fc.asyncProperty(fc.array(text, { maxLength: 5 }), fc.nat(12), async (texts, lost) => {
    const news = memoryNews();
    const heard: unknown[] = [];
    await new Post(news).listen((letter) => heard.push(letter));

    let pieces = 0;
    const sender = new Post({ ...news, publish: (...piece) => pieces++ === lost || news.publish(...piece) });
    const whole = texts.flatMap((text) => {
      const first = pieces;
      sender.send(EVERYONE, { text });
      return lost >= first && lost < pieces ? [] : [{ text }];
    });
    await new Promise(setImmediate);
    expect(heard).toEqual(whole);
  });
  await fc.assert(property, { seed: 6, numRuns: 50 });
});
