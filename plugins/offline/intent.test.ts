import type { FieldBrief, Intent } from 'switchboard/sdk';
import { describe, expect, test } from 'vitest';
import { chooseIntent } from './intent.ts';

const intent = (id: string, ...examples: string[]): Intent => ({ id, description: id, examples });
const clock = { now: '2026-06-10T09:30+01:00', weekday: 'Wednesday', timezone: 'Europe/London' };
const offered = [
  intent('none'),
  intent('start:sabbatical', 'sabbatical', 'year off', 'Sabbatical'),
  intent('start:parcel', 'parcel', 'track a delivery'),
  intent('start:password', 'reset password', "can't log in"),
  intent('start:cafe', 'café booking', 'table'),
  intent('start:leave', 'cancel membership'),
  intent('start:join', 'membership'),
];

describe('with no run under way', () => {
  test.each([
    ["I'd like a SABBATICAL", 'start:sabbatical'],
    ['sabatical pls', 'start:sabbatical'],
    ['can I take a year off?', 'start:sabbatical'],
    ['how do I apply for a sabbatical?', 'start:sabbatical'],
    ['where is my parcel?', 'start:parcel'],
    ['what is the status of my parcel', 'start:parcel'],
    ["I didn't get my pracel", 'start:parcel'],
    ['tracking my deliveries', 'start:parcel'],
    ['I need a password reset', 'start:password'],
    ['please reset my password', 'start:password'],
    ['I cant log in', 'start:password'],
    ['cafe bookings', 'start:cafe'],
    ['no I need a table', 'start:cafe'],
    ['not a table, a sabbatical', 'start:sabbatical'],
    ['cancel my membership', 'start:leave'],
    ['is parcel AB-1042 late?', 'start:parcel'],
    ['what are the rules for parcel AB-1042?', 'none'],
    ['how long is a sabbatical in 2027?', 'none'],
    ['hi', 'none'],
    ['this is a comfortable tablet', 'none'],
    ["I don't want a sabbatical", 'none'],
    ['I do not need to reset my password', 'none'],
    ['what is the sabbatical policy?', 'none'],
    ['can you tell me about sabbaticals?', 'none'],
    ['how long is a sabbatical', 'none'],
    ['cancel my sabbatical', 'none'],
    ['thanks for the table', 'none'],
  ])('"%s" means %s', (said, id) => {
    expect(chooseIntent([said], { ...clock, intents: offered })).toBe(id);
  });
});

describe('during a run', () => {
  const fields: FieldBrief[] = [
    { key: 'day', type: 'date' },
    { key: 'reason', type: 'text' },
    { key: 'item', type: 'choice', options: ['table', 'chair', 'cancel'] },
    { key: 'insured', type: 'boolean' },
  ];
  const choose = (said: string, asked: string, name = 'Van loan') =>
    chooseIntent([said], {
      ...clock,
      intents: [...offered, intent('cancel', 'cancel', 'never mind', 'forget it')],
      workflow: { name, status: 'active', state: 'Ask', mode: 'converse', fields, missing: [asked], data: {} },
    });

  test.each([
    ['cancel', 'day', 'cancel'],
    ['Actually, never mind.', 'reason', 'cancel'],
    ['nevermind', 'day', 'cancel'],
    ['forget about it', 'day', 'cancel'],
    ['please cancel the van loan', 'reason', 'cancel'],
    ['cancel my reservation', 'day', 'cancel'],
    ['can you cancel this?', 'day', 'cancel'],
    ["I don't need it anymore", 'insured', 'cancel'],
    ["I don't want a van loan", 'day', 'cancel'],
    ["don't cancel", 'day', 'none'],
    ['can I cancel later?', 'day', 'none'],
    ['I had to cancel my train', 'reason', 'none'],
    ['cancelled', 'reason', 'none'],
    ['the bus stop is too far', 'reason', 'none'],
    ['cancel', 'item', 'none'],
    ["I don't need it", 'insured', 'none'],
    ['never mind, make it Friday', 'day', 'none'],
    ['forget it, I need a sabbatical instead', 'reason', 'start:sabbatical'],
    ['cancel my membership', 'day', 'start:leave'],
    ["I'd like a sabbatical from July 1st", 'day', 'start:sabbatical'],
    ['actually I need to reset my password', 'reason', 'start:password'],
    ['where is my parcel?', 'reason', 'start:parcel'],
    ['sabbatical', 'day', 'start:sabbatical'],
    ['sabbatical', 'reason', 'none'],
    ['I need to move a table', 'reason', 'none'],
    ['I need a table', 'item', 'none'],
    ['Friday, I need it for a parcel', 'day', 'none'],
  ])('"%s", when asked for the %s, means %s', (said, asked, id) => {
    expect(choose(said, asked)).toBe(id);
  });

  test('repeating what the run is for does not cancel it', () => {
    expect(choose('yes, cancel my newspaper', 'insured', 'Cancel newspaper')).toBe('none');
    expect(choose('yes, cancel it', 'insured', 'Cancel newspaper')).toBe('none');
    expect(choose('never mind', 'insured', 'Cancel newspaper')).toBe('cancel');
  });
});
