import { expect, test } from 'vitest';
import { mayBeDecision, readDecision } from './approvals.ts';

const CODE = 'AB2CD-EF3GH';
const OTHER = 'JK4MN-PQ5RS';
const REQUEST = `Ada wants a day off.\n\nTo decide, reply "approve ${CODE}" or "reject ${CODE}". You can add a comment after it.`;

function read(text: string, { codes = [CODE], ...circumstances } = {}) {
  const requests = codes.map((code) => ({ code }));
  const usual = { needsCode: false, lastSaid: REQUEST, midConversation: false };
  const reading = mayBeDecision(text) ? readDecision(text, requests, { ...usual, ...circumstances }) : undefined;
  if (!reading) return 'ordinary';
  if ('advice' in reading) return reading.advice.startsWith('Nothing was decided') ? 'how to' : 'not waiting';
  return `${reading.approved ? 'approved' : 'rejected'} ${reading.request.code} ${reading.comment}`.trim();
}

const APPROVED = `approved ${CODE}`;
const REJECTED = `rejected ${CODE}`;
const forgeable = { needsCode: true };
const later = { lastSaid: 'Which day?' };
const busy = { midConversation: true };

test.each([
  [`approve ${CODE}`, {}, APPROVED],
  [`"Approved ${CODE.toLowerCase()}", enjoy it`, { ...later, ...busy }, `${APPROVED} enjoy it`],
  [`Hello,\n\nI reject: ${CODE} - too long\n\nBo`, forgeable, `${REJECTED} too long`],
  [`approve ${CODE}\r\n\r\n> ${REQUEST.replaceAll(' "', '\r\n> "')}`, forgeable, APPROVED],
  [`approve ${CODE}\n\n> To decide, reply "approve ${CODE}" or "reject ${CODE}".`, forgeable, APPROVED],
  [`approve ${CODE}\n\n> and ${OTHER}`, { codes: [CODE, OTHER] }, APPROVED],
  [`reject ${OTHER}`, { codes: [CODE, OTHER] }, `rejected ${OTHER}`],
  ['Approve!', {}, APPROVED],
  ['approve', busy, APPROVED],
  ['yes', {}, APPROVED],
  ['Declined.', {}, REJECTED],

  ['approve', forgeable, 'how to'],
  [`approve\n\n${REQUEST}`, forgeable, 'how to'],
  ['approve', later, 'how to'],
  ['approve', { codes: [CODE, OTHER] }, 'how to'],
  ['approve if there is cover', {}, 'how to'],
  [`approve ${CODE}?`, {}, 'how to'],
  [`don't approve ${CODE}`, {}, 'how to'],
  [`> approve ${CODE}`, {}, 'how to'],
  [`No idea what ${CODE} is about`, {}, 'how to'],
  [`Yes, I saw ${CODE} and will look tomorrow`, {}, 'how to'],
  [`What is ${CODE}?\n\nAda wrote:\napprove`, forgeable, 'how to'],
  [`approve ${CODE}\nor rather, reject ${CODE}`, {}, 'how to'],
  [`approve ${CODE} and ${OTHER}`, { codes: [CODE, OTHER] }, 'how to'],

  [`approve ${OTHER}`, {}, 'not waiting'],
  [`approve ${CODE}`, { codes: [] }, 'not waiting'],

  [`I am away until Monday.\n\n${REQUEST.replaceAll(' "', '\n"')}`, forgeable, 'ordinary'],
  ['No, I meant Tuesday', {}, 'ordinary'],
  ['Decline the meeting with Cy for me', {}, 'ordinary'],
  ['Reject rates are up, why?', later, 'ordinary'],
  ['Decline start-dates in May', { codes: [] }, 'ordinary'],
  ['My answers:\nno\nyes', {}, 'ordinary'],
  ['no', later, 'ordinary'],
  ['yes', busy, 'ordinary'],
  ['decline', busy, 'ordinary'],
  ['reject', { ...later, ...busy }, 'ordinary'],
  ['approve', { codes: [] }, 'ordinary'],
])('%j with %j is read as: %s', (text, circumstances, reading) => {
  expect(read(text, circumstances)).toBe(reading);
});
