import { setImmediate as nextPass } from 'node:timers/promises';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Wake } from '../store/conversations.ts';
import { Slots } from './slots.ts';
import { WaitingLine } from './waiting-line.ts';

const wakeOf = (id: unknown, assistant: string, lastSender: string) =>
  ({ id: String(id), assistant, lastSender, channel: 'api' }) as Wake;
const arrival = fc.tuple(fc.constantFrom('a', 'a', 'a', 'b', 'c'), fc.constantFrom('x', 'x', 'x', 'y', 'z'));
/** A conversation arrives, or a number says which one to take or end. */
const steps = fc.array(fc.oneof({ arbitrary: arrival, weight: 3 }, fc.nat()), { maxLength: 150, size: 'max' });
const senderOf = ({ assistant, lastSender }: Wake) => assistant + lastSender;

test('in the line, nobody has two turns while another waits for one, and each sender keeps their order', () => {
  const property = fc.property(steps, (script) => {
    const line = new WaitingLine();
    const waiting: Wake[] = [];
    /** For each assistant or sender that waits, who has been served since its own last turn. */
    const passedBy = new Map<string, string[]>();
    const noteTurn = (served: string, rivals: string[]) => {
      passedBy.delete(served);
      for (const rival of new Set(rivals.filter((name) => name !== served))) {
        expect(passedBy.get(rival) ?? []).not.toContain(served);
        passedBy.set(rival, [...(passedBy.get(rival) ?? []), served]);
      }
    };
    for (const [id, step] of [...script, ...script.map(() => 0)].entries()) {
      if (Array.isArray(step)) {
        waiting.push(wakeOf(id, ...step));
        for (const _twice of [1, 2]) line.add(wakeOf(id, ...step));
        continue;
      }
      const taken = line.take(() => true);
      expect(taken === undefined).toBe(waiting.length === 0);
      if (!taken) continue;
      const earliest = waiting.findIndex((wake) => senderOf(wake) === senderOf(taken));
      expect(waiting.splice(earliest, 1)).toEqual([taken]);
      expect(line.size).toBe(waiting.length);
      const assistants = waiting.map(({ assistant }) => assistant);
      noteTurn(taken.assistant, assistants);
      noteTurn(senderOf(taken), waiting.filter(({ assistant }) => assistant === taken.assistant).map(senderOf));
    }
    expect(waiting).toEqual([]);
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

test("a flood fills only its own part of the line, and never keeps out the sweep's finds", () => {
  const line = new WaitingLine();
  const sizeAfter = (assistant: string, sender: string) => {
    for (let index = 0; index < 1500; index++) line.add(wakeOf(assistant + sender + index, assistant, sender));
    return line.size;
  };
  const sizes = [sizeAfter('a', 'x'), sizeAfter('a', 'y'), sizeAfter('a', 'z'), sizeAfter('b', 'x')];
  line.add(wakeOf('oldest', 'a', 'x'), { evenIfFull: true });
  expect([...sizes, line.size]).toEqual([1000, 2000, 2000, 3000, 3001]);
});

test('slots keep to their count and shares, stand idle only for a share, and run each conversation once', async () => {
  const property = fc.asyncProperty(steps, fc.integer({ min: 1, max: 20 }), async (script, count) => {
    const waiting = new Set<Wake>();
    const running = new Map<Wake, () => void>();
    const work = (wake: Wake) => new Promise<void>((end) => running.set(wake, end) && begun.push(wake));
    const begun: Wake[] = [];
    const slots = new Slots({ count, hasOtherAssistants: () => true, work });
    const heldBy = ({ assistant }: Wake) => [...running.keys()].filter((wake) => wake.assistant === assistant).length;
    const sentBy = (sender: Wake) => [...running.keys()].filter((wake) => senderOf(wake) === senderOf(sender)).length;
    const spare = Math.floor(count / 10);
    const roomFor = (wake: Wake) => Math.min(count - spare - heldBy(wake), count - 2 * spare - sentBy(wake));

    for (const [id, step] of [...script, ...script.map(() => 0)].entries()) {
      if (Array.isArray(step)) {
        const wake = wakeOf(id, ...step);
        waiting.add(wake);
        slots.add(wake);
      } else if (running.size > 0) {
        const [wake, end] = [...running][step % running.size];
        running.delete(wake);
        end();
      }
      await nextPass();
      expect(begun.splice(0).every((wake) => waiting.delete(wake))).toBe(true);
      expect(running.size).toBeLessThanOrEqual(count);
      expect([...running.keys()].every((wake) => roomFor(wake) >= 0)).toBe(true);
      expect(running.size === count || [...waiting].every((wake) => roomFor(wake) === 0)).toBe(true);
    }
    expect([waiting.size, slots.running.size, slots.hasRoom]).toEqual([0, 0, true]);
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});

test.each([true, false])(
  "a flood leaves slots for its assistant's other senders (other assistants: %s)",
  async (others) => {
    const begun: string[] = [];
    const work = (wake: Wake) => new Promise<void>(() => begun.push(senderOf(wake)));
    const slots = new Slots({ count: 10, hasOtherAssistants: () => others, work });
    for (let id = 0; id < 20; id++) slots.add(wakeOf(id, 'a', 'x'));
    await expect
      .poll(() => ['x', 'y'].map((sender) => slots.hasRoomFor(wakeOf('next', 'a', sender))))
      .toEqual([false, true]);
    slots.add(wakeOf('quiet', 'a', 'y'));
    expect(begun).toEqual([...Array(others ? 8 : 9).fill('ax'), 'ay']);
  },
);
