import { type ChannelContext, describeError, type Receipt, type Sender } from 'switchboard/sdk';
import { isAddress } from './address.ts';
import { whyUnproven } from './authentication.ts';
import { whyAutomatic } from './automatic.ts';
import { digest } from './digest.ts';
import { type Mail, parseMail } from './mail.ts';
import type { EmailSettings } from './manifest.ts';
import { oneLine } from './one-line.ts';
import { ownWords } from './own-words.ts';
import { replyCap } from './reply-cap.ts';
import { isForward, topicOf } from './subject.ts';
import { type ReplyTo, threads } from './threads.ts';

export type EmailContext = ChannelContext<EmailSettings, ReplyTo>;

/** Who is on record for a mail that names no sender. */
export const NOBODY: Sender = { id: '(unknown sender)' };

/**
 * Takes one raw message, by whichever way it came. Every outcome is final: it rejects only if the store does.
 * `sizeBytes` is for a mail so large that `source` is just its beginning.
 */
export async function takeMail(
  context: EmailContext,
  source: Buffer,
  sizeBytes?: number,
): Promise<Receipt | 'unreadable'> {
  const mail = await parseMail(source).catch((error) => describeError(error));
  const author = typeof mail === 'string' ? undefined : mail.authors[0];
  if (typeof mail === 'string' || !author) {
    const fault = typeof mail === 'string' ? mail : 'it has no From address';
    await context.refuse(NOBODY, `sent a mail that cannot be read: ${fault}`);
    return 'unreadable';
  }

  const { settings, storage } = context;
  const isOwn = (address: string) => address.toLowerCase() === settings.address.toLowerCase();
  if (isOwn(author.address) || mail.headers('x-loop').some(isOwn)) return 'ignored';

  const sender = { id: oneLine(author.address, 400), name: author.name || undefined };
  const cap = replyCap(storage, settings.replies_per_hour);
  const objection = objectionTo(mail, author.address, settings) ?? (await cap.whyCapped(sender.id));
  if (objection) {
    await context.refuse(sender, objection);
    return 'refused';
  }

  if (sizeBytes) mail.attachments = [{ name: 'The attachments', mediaType: 'text/plain', sizeBytes, reference: null }];
  const receipt = await receive(context, mail, { ...sender, verified: settings.authentication_results !== undefined });
  // The gateway may answer an allowed sender whom it refuses, to tell them why.
  if (receipt === 'stored' || (receipt === 'refused' && context.allows(sender))) await cap.count(sender.id);
  return receipt;
}

function objectionTo(mail: Mail, sender: string, settings: EmailSettings): string | undefined {
  const { authentication_results: trust, answer_lists: answerLists } = settings;
  if (mail.authors.length > 1) return 'sent a mail with more than one From address';
  if (!isAddress(sender)) return 'is not an address that can be answered';
  return (
    whyAutomatic(mail, sender, { answerLists }) ??
    (trust && whyUnproven(mail.headers('authentication-results'), sender, trust))
  );
}

const mentions = (text: string, names: (string | undefined)[]) =>
  names.some((name) => name && text.toLowerCase().includes(name.toLowerCase()));

async function receive(context: EmailContext, mail: Mail, sender: Sender): Promise<Receipt> {
  const { id, subject, messageId, references, body, attachments } = mail;
  const known = threads(context.storage);
  const thread = await known.find(sender.id, references);
  const conversation = thread?.conversation ?? `${sender.id} ${digest(references[0] ?? id)}`;
  const topic = topicOf(subject);
  const isNews = topic !== '' && topic !== thread?.topic;
  // Outlook marks a forwarded mail just as it marks history, so only the subject and the people tell them apart.
  const isPassedOn = (headers: string) =>
    !thread && mentions(headers, [sender.id, sender.name]) && !mentions(headers, [context.settings.address]);
  const words =
    isForward(subject) && isNews ? body.trim() : ownWords(body, { isReply: references.length > 0, isPassedOn });

  // No `sentAt`: the Date header is the sender's to choose, so mail is taken in the order in which it came.
  const receipt = await context.receive({
    id,
    conversation,
    sender,
    text: isNews ? `Subject: ${subject}\n\n${words}`.trimEnd() : words,
    attachments,
    // Answers go to From and never to Reply-To, so that one who forges From does not get them.
    replyTo: { to: sender.id, conversation, parent: { subject, messageId, references } },
  });
  if (messageId && receipt !== 'refused') await known.remember(sender.id, messageId, { conversation, topic });
  return receipt;
}
