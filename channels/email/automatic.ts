import type { Mail } from './mail.ts';
import { untagged } from './subject.ts';

const ROBOT =
  /^(?:mail(?:er)?[-_.]?daemon|post[-_.]?master|bounces?|(?:.*[-_.+])?(?:no|do[-_.]?not)[-_.]?reply)(?:[-_.+=].*|\d*)@/;
const REPORT = /^(?:multipart\/report|message\/(?:delivery-status|disposition-notification|feedback-report))/i;
const AUTO_REPLY_HEADERS = ['x-autoreply', 'x-autorespond', 'x-autoresponder', 'x-auto-reply', 'x-vacation'];
const LIST_HEADERS = ['list-id', 'list-post', 'list-unsubscribe', 'list-help', 'mailing-list', 'x-mailing-list'];

const AUTO_REPLY = [
  'auto(?:matic|mated)?[- ]?(?:reply|response)',
  'out of (?:the )?office auto[- ]?reply',
  'automatische antwort|abwesenheitsnotiz|réponse automatique|respuesta automática|resposta automática',
  'risposta automatica|automatisch antwoord|autosvar|automatiskt? svar|automaattinen vastaus',
  'otomatik yanıt|automatická odpověď|automatikus válasz|răspuns automat|automatisk svar|αυτόματη απάντηση|자동 회신',
  'odpowiedź automatyczna|автоответ|автоматический ответ|自動応答|自動返信|自动回复|自動回覆',
].join('|');
/** No person begins a subject so. */
const AUTO_REPLY_SUBJECT = new RegExp(String.raw`^\[?(?:${AUTO_REPLY})\s?(?:[:：\](]|$)`, 'iu');
/**
 * A person may ask for time "Out of office", or write "Auto reply - how do I set one up?". So these count only in a
 * reply, or ahead of another subject.
 */
const AWAY_SUBJECT = new RegExp(
  String.raw`^\[?(?:${AUTO_REPLY}|auto|out of (?:the )?office|afwezig|abwesend)\s?(?:[-:(]|$)`,
  'iu',
);
const AWAY_PREFIX = new RegExp(String.raw`^\[?(?:${AUTO_REPLY}|auto|out of (?:the )?office)\s?[-:]?\s?re:`, 'iu');
const BOUNCE_SUBJECT =
  /^(?:undeliver(?:able|ed mail)(?::| returned|$)|returned mail:|delivery status notification|mail delivery fail|failure notice$)/i;

const answersInvitation = ({ mediaType, ...file }: Mail['attachments'][number]) =>
  mediaType === 'text/calendar' && 'data' in file && /^METHOD:REPLY/im.test(new TextDecoder().decode(file.data));

/** Why no person is waiting for an answer to this mail, if so. The reason follows the sender. */
export function whyAutomatic(
  mail: Mail,
  sender: string,
  { answerLists }: { answerLists: boolean },
): string | undefined {
  const { headers } = mail;
  const subject = untagged(mail.subject);
  const says = (name: string, pattern: RegExp) => headers(name).some((value) => pattern.test(value));
  const has = (name: string) => says(name, /^(?!(?:no|false)$)/i);

  if (says('content-type', REPORT) || has('x-failed-recipients') || BOUNCE_SUBJECT.test(subject)) {
    return 'sent a bounce or a report';
  }
  if (ROBOT.test(sender) || says('return-path', /^<\s*(?:mailer-daemon\b[^>]*)?>$/i)) return 'takes no replies';
  if (
    says('auto-submitted', /^(?!(?:\([^)]*\)\s*)?no\s*(?:[;(]|$))/i) ||
    AUTO_REPLY_HEADERS.some(has) ||
    says('precedence', /^auto[-_]?reply/i) ||
    says('x-precedence', /^auto[-_]?reply/i) ||
    says('x-apple-action', /^vacation/i) ||
    AUTO_REPLY_SUBJECT.test(subject) ||
    AWAY_PREFIX.test(subject) ||
    (AWAY_SUBJECT.test(subject) && mail.references.length > 0)
  ) {
    return 'sent an automatic message';
  }
  if (!mail.body.trim() && mail.attachments.some(answersInvitation)) return 'sent an answer to an invitation';
  if (says('precedence', /^junk/i)) return 'sent bulk mail';
  if (!answerLists && (LIST_HEADERS.some(has) || says('precedence', /^(?:bulk|list)/i))) {
    return 'sent list or bulk mail (see answer_lists)';
  }
  return undefined;
}
