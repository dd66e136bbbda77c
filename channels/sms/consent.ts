import type { PluginStorage } from 'switchboard/sdk';
import { codedError, OPTED_OUT, OUTSIDE_WINDOW } from '../_twilio/errors.ts';
import { isWhatsApp } from './address.ts';

const WINDOW_MS = 24 * 3_600_000;

/** On WhatsApp nothing is blocked for us, so words that are also everyday answers are left to the assistant. */
const STOP_ON_WHATSAPP = ['STOP', 'STOPALL', 'UNSUBSCRIBE', 'OPTOUT'];
const STOP_ON_SMS = [...STOP_ON_WHATSAPP, 'CANCEL', 'END', 'QUIT', 'REVOKE'];
const START = ['START', 'UNSTOP', 'YES'];

export type Keyword = 'stop' | 'start' | 'help';

/** A word counts only as the whole message. `optOutType` is Twilio's own reading, which knows an account's own words. */
export function keywordIn(text: string, person: string, optOutType = ''): Keyword | undefined {
  const word = text.trim().toUpperCase();
  if (optOutType === 'STOP' || (isWhatsApp(person) ? STOP_ON_WHATSAPP : STOP_ON_SMS).includes(word)) return 'stop';
  if (optOutType === 'START' || START.includes(word)) return 'start';
  return optOutType === 'HELP' ? 'help' : undefined;
}

/** Who may be written to: not those who have opted out, and on WhatsApp only those who wrote in the last 24 hours. */
export function consentBook(storage: PluginStorage) {
  const hasOptedOut = async (person: string) => (await storage.get(`opted-out:${person}`)) !== undefined;

  return {
    hasOptedOut,
    optOut: (person: string) => storage.set(`opted-out:${person}`, new Date().toISOString()),
    optIn: (person: string) => storage.delete(`opted-out:${person}`),

    async heardFrom(person: string): Promise<void> {
      if (isWhatsApp(person)) await storage.set(`window:${person}`, true, { ttlMs: WINDOW_MS });
    },

    async assertMayWriteTo(person: string): Promise<void> {
      if (await hasOptedOut(person)) throw codedError(OPTED_OUT, 'The message was not sent');
      if (isWhatsApp(person) && !(await storage.get(`window:${person}`))) {
        throw codedError(OUTSIDE_WINDOW, 'The message was not sent');
      }
    },
  };
}

export type ConsentBook = ReturnType<typeof consentBook>;
