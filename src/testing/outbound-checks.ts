import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { SwitchboardError } from '../sdk/errors.ts';
import { type Check, needed, type Trial } from './trial.ts';

const numbered = (count: number, write: (index: number) => string) =>
  Array.from({ length: count }, (_, index) => write(index));

/** Sentences, then a run with nowhere to cut but between characters, some of which take two code units. */
const LONG_ANSWER = `${numbered(500, (index) => `Née word${index} here.`).join(' ')}\n\nz${'語𠮷'.repeat(1500)} end`;
const CODE_LINES = numbered(400, (index) => `let line${index} = ${index};`);
const LONG_CODE = `Here it is:\n\n\`\`\`js\n${CODE_LINES.join('\n')}\n\`\`\`\n\nThat is the end`;

const lettersOf = (text: string) => text.replace(/[^\p{L}\p{N}]/gu, '');

/** Answers a person, and resolves to the messages that the platform took, once the last word is among them. */
async function answer<S, R>(trial: Trial<S, R>, ...answers: string[]): Promise<string[]> {
  const channel = await trial.start();
  const replyTo = await trial.hear('a question');
  const before = (await trial.driver.sent()).length;
  const sent = async () => (await trial.driver.sent()).slice(before);
  await trial.host.reply(channel, answers.join('\n\n'), replyTo);
  await trial.until(async () => /\bend\b/.test((await sent()).join(' ')), 'The end of a long answer never arrived');
  return sent();
}

function classifies(kind: 'passing' | 'permanent'): Check {
  return {
    name: `makes one attempt at a send, and reports a ${kind} failure as ${kind}`,
    async run(trial) {
      const failNextSend = needed(trial.driver.failNextSend, 'failNextSend()');
      const channel = await trial.start();
      const replyTo = await trial.hear('a question');
      await failNextSend(kind);
      const error = await trial.host.reply(channel, 'An answer', replyTo).then(
        () => assert.fail('A failed send resolved: it hid the failure, or tried again by itself'),
        (thrown: unknown) => thrown,
      );
      assert.ok(error instanceof SwitchboardError, `It threw something other than a SwitchboardError: ${error}`);
      assert.equal(error.retryable, kind === 'passing', `A ${kind} failure has retryable: ${error.retryable}`);
      if (kind === 'passing') await trial.host.reply(channel, 'An answer', replyTo);
    },
  };
}

export const OUTBOUND_CHECKS = {
  wholeness: {
    name: 'delivers a long answer in order, without losing a character',
    async run(trial) {
      const sent = await answer(trial, LONG_ANSWER);
      assert.ok(
        sent.every((text) => text.isWellFormed()),
        'It cut a character in two',
      );
      assert.ok(lettersOf(sent.join('')).includes(lettersOf(LONG_ANSWER)), 'It lost, repeated or moved some text');
    },
  },

  limit: {
    name: "splits within the platform's limit",
    async run(trial) {
      const fits = needed(trial.driver.fits, 'fits()');
      // Escaping makes these longer on most platforms.
      const sent = await answer(trial, '\\< & \\> \\* \\_ '.repeat(700), LONG_CODE.replace('end', 'code'), LONG_ANSWER);
      for (const text of sent) assert.ok(fits(text), `A part of ${text.length} characters is over the limit`);
    },
  },

  code: {
    name: 'closes a code block before a cut, and opens it again after',
    async run(trial) {
      const pieces = (await answer(trial, LONG_CODE)).map((text) => text.split('```'));
      assert.ok(
        pieces.every(({ length }) => length % 2 === 1),
        'A part leaves a code block open',
      );
      const fenced = pieces.flatMap((part) => part.filter((_, index) => index % 2 === 1)).join('\n');
      assert.deepEqual(fenced.match(/let line\d+ = \d+;/g), CODE_LINES, 'Some code is missing from the code blocks');
    },
  },

  mentions: {
    name: 'pings nobody, in a post or an edit',
    async run(trial) {
      const { markup, pinged } = needed(trial.driver.mentions, 'mentions');
      assert.ok(markup.length > 0, "The driver's mentions have no markup");
      const channel = await trial.start();
      const replyTo = await trial.hear('a question');
      for (const text of markup.flatMap((mention) => channel.format(`Hello ${mention} and **${mention}**`))) {
        const part = { key: randomUUID(), text, replyTo, createdAt: new Date() };
        const id = await channel.send(part);
        await channel.edit?.(id, { ...part, text: `${text} again` });
      }
      assert.deepEqual(await pinged(), [], 'It pinged somebody');
    },
  },

  passingErrors: classifies('passing'),
  permanentErrors: classifies('permanent'),

  worker: {
    name: 'sends from a process that does not listen',
    async run(trial) {
      await trial.start();
      const replyTo = await trial.hear('a question');
      await trial.host.reply(await trial.host.create(trial.driver.settings), 'An answer', replyTo);
      const arrived = async () => (await trial.driver.sent()).some((text) => text.includes('An answer'));
      await trial.until(arrived, 'The answer never arrived');
    },
  },
} satisfies Record<string, Check>;
