const REPLY = 're|aw|sv|antw|odp|res|r|ref|rif|vá|ynt|отв|ответ|回复|回覆|答复|返信|회신';
const FORWARD = 'fwd?|wg|tr|rv|enc|vb|vl|doorst|pd|i|[iİ]lt|πρθ|пересл|转发|轉寄|転送|전달';
/** What a company's gateway puts ahead of a subject. */
const TAG = String.raw`\[ext(?:ern[^\]]{0,20})?\]:?\s?`;
const COLON = String.raw`(?:\[\d+\])?\s?[:：]\s?`;

const PREFIXES = new RegExp(`^(?:${TAG}|(?:${REPLY})${COLON})+`, 'iu');
const FORWARDED = new RegExp(`^(?:${TAG})?(?:${FORWARD})${COLON}`, 'iu');

export const untagged = (subject: string): string => subject.replace(new RegExp(`^${TAG}`, 'i'), '');

/** A subject without the marks that replies add. */
export const topicOf = (subject: string): string => subject.replace(PREFIXES, '');
export const isForward = (subject: string): boolean => FORWARDED.test(subject);
