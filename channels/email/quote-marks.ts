// How mail programs mark where an earlier mail begins. Shapes (an address, a date, a colon) carry more than words do.

/** No mark is longer, which also bounds the work of each pattern. */
const MAX_MARK_LENGTH = 400;

const words = (list: string) => new RegExp(String.raw`(?<!\p{L})(?:${list})(?!\p{L})`, 'iu');

const WROTE = words(
  'wrote|writes|schrieb|écrit|escribió|escreveu|scritto|schreef|geschreven|skrev|kirjoitti|napisał|napisała|pisze|' +
    'napsal|napsala|írta|scris|yazdı|έγραψε|написал|написала|написав|пишет|пише|menulis|viết|כתב|كتب',
);
const WROTE_UNSPACED = /写道|寫道|書きました|のメール|작성|เขียน/;
const OPENER = /^[-\s]*(?:On|At|Le|Am|Op|El|Em|Il|Den|På|Dnia|W dniu|Dne|Pada|Vào|在)\s.{0,30}\d/u;
const ADDRESS = /[^\s@]@[^\s@]+\.\p{L}/u;
const YEAR = /(?<!\d)(?:19|20)\d\d(?!\d)|\d[/.]\d\d?[/.]\d\d/;
const TIME = /\d:\d\d/;
/** Gmail's, which has no verb. */
const STAMP = /^\d{4}-\d\d-\d\d \d\d?:\d\d (?:GMT|UTC)[-+\d:]* \p{Lu}|^\d{4}\/\d\d?\/\d\d? .*<\S+@\S+>$/u;

/** GroupWise's, which looks like a quote and has none after it. */
const ARROWS = /^>>> .*\d:\d\d.* >>>\s*$/;

const RULE = /^\s*[-_=*~—]{2,}\s*$/;
const ORIGINAL = new RegExp(
  `^[\\s*]*[-_]{2,}\\s*(?:${[
    "original message|reply message|original|ursprüngliche nachricht|original-nachricht|message d['’]origine",
    'message original|mensaje original|mensagem original|messaggio originale|oorspronkelijk bericht',
    'ursprungligt meddelande|opprinnelig melding|oprindelig meddelelse|alkuperäinen viesti|wiadomość oryginalna',
    'původní (?:zpráva|e-mail)|исходное сообщение|原始邮件|原始郵件|元のメッセージ|원본 메시지',
  ].join('|')})\\s*[-_]{2,}`,
  'iu',
);
const FORWARD = new RegExp(
  `^[\\s>*]*(?:-{2,}\\s*)?(?:${[
    'begin forwarded message|forwarded message(?: from .*)?|weitergeleitete nachricht',
    'anfang der weitergeleiteten nachricht|(?:début du )?message (?:transféré|réexpédié)',
    '(?:inicio del )?mensaje reenviado|mensagem encaminhada|messaggio inoltrato|doorgestuurd bericht',
    'vidarebefordrat meddelande|пересылаемое сообщение|转发的?邮件|転送メッセージ',
  ].join('|')})\\s*(?::|-{2,})`,
  'iu',
);
const HEADER = /^[\s*]*(\p{L}[\p{L} -]{0,20}?)[\s*]*[:：]/u;
const FROM =
  /^(?:from|von|de|da|van|från|fra|od|от|від|lähettäjä|feladó|kimden|από|מאת|من|จาก|từ|dari|de la|发件人|寄件者|差出人|보낸 ?사람)$/iu;
const SUBJECT =
  /^(?:subject|betreff|objet|asunto|assunto|oggetto|onderwerp|ämne|emne|aihe|temat|předmět|tárgy|konu|θέμα|נושא|الموضوع|subiect|тема|主题|主旨|件名|제목)$/iu;

export const isQuoted = (line: string): boolean =>
  /^ {0,3}>/.test(line) && !ARROWS.test(line.slice(0, MAX_MARK_LENGTH));
export const isRule = (line: string): boolean => RULE.test(line);
export const beginsForward = (line: string): boolean => line.length < MAX_MARK_LENGTH && FORWARD.test(line);

/** Samsung's text part has no line break between the person's last word and the history. */
export const unglued = (body: string): string => body.replace(/(?<=[^\s>-])(?=-{8} [^-\n]{5,30} -{8}\p{L}+ ?:)/u, '\n');

/** Whether Outlook's kind of history begins here: a banner, or a block of headers, with no quote marks after it. */
export function beginsCopy(lines: string[], start: number): boolean {
  const first = lines[start]?.slice(0, MAX_MARK_LENGTH) ?? '';
  if (ORIGINAL.test(first) || ARROWS.test(first)) return true;
  const label = HEADER.exec(first)?.[1];
  if (!label) return false;
  const block = lines
    .slice(start, start + 12)
    .map((line) => line.slice(0, MAX_MARK_LENGTH))
    .filter((line) => line.trim())
    .slice(0, 7);
  const labels = block.flatMap((line) => HEADER.exec(line)?.[1] ?? []);
  // "From: 1 July" and "To: 5 July" are a person's own words, so a sender must look like one, or have a subject.
  if (FROM.test(label) && !/\b\d/.test(first) && labels.length >= 3 && labels.some((other) => SUBJECT.test(other))) {
    return true;
  }
  const isDated = block.some((line) => HEADER.test(line) && YEAR.test(line) && TIME.test(line));
  const namesSender = FROM.test(label) ? ADDRESS.test(first) : /[<[]\S+@/.test(first) && isRule(lines[start - 1] ?? '');
  return namesSender && labels.length >= 3 && (isDated || labels.some((other) => SUBJECT.test(other)));
}

/** How many lines an "On Monday, Ann wrote:" takes from here, or 0 if there is none. */
export function attributionLength(lines: string[], start: number): number {
  const first = lines[start]?.trim() ?? '';
  if (!first || first.length > MAX_MARK_LENGTH) return 0;
  const mayWrap = /<\S+@|<$/.test(first) || (YEAR.test(first) && (TIME.test(first) || OPENER.test(first)));
  const window = lines.slice(start, start + 10).map((line) => line.slice(0, MAX_MARK_LENGTH).trim());

  let text = '';
  for (const [index, line] of window.slice(0, mayWrap ? 5 : 1).entries()) {
    const following = window.slice(index + 1).find(Boolean) ?? '';
    if (index > 0 && (OPENER.test(line) || STAMP.test(line) || (!line && !following.startsWith('<')))) break;
    if (YEAR.test(text) && YEAR.test(line) && !ADDRESS.test(line.split(' ')[0] ?? '')) break;
    // A wrapped address can leave its closing bracket at the start of a line.
    if (index > 0 && isQuoted(line) && text.split('<').length <= text.split('>').length) break;
    text = `${text} ${line}`.trim();
    if (text.length > MAX_MARK_LENGTH) break;
    if (!text.endsWith('<') && isAttribution(text, /^[>|]/.test(following))) return index + 1;
  }
  return 0;
}

function isAttribution(text: string, quoteFollows: boolean): boolean {
  if (STAMP.test(text)) return true;
  if (!/(?:[:：]|-{3})$/.test(text)) return false;
  const [hasAddress, hasYear, hasTime] = [ADDRESS, YEAR, TIME].map((pattern) => pattern.test(text));
  const hasVerb = WROTE.test(text) || WROTE_UNSPACED.test(text);
  if (quoteFollows && hasVerb && (hasYear || hasTime || hasAddress)) return true;
  if (quoteFollows && hasYear && (hasAddress || hasTime)) return true;
  // With no quote marks, all that follows is dropped, so "In 2024 my doctor wrote:" must not be enough.
  return hasVerb
    ? /<\S+@/.test(text) || Boolean(hasYear && hasTime)
    : Boolean(hasYear && hasTime && /@\S+>/.test(text));
}
