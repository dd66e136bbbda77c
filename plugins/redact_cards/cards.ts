/** How the numbers of the card networks begin, and how long they are. */
const NETWORKS =
  /^(?:4(?:\d{12}|\d{15}|\d{18})|(?:5[0-8]|2[2-7])\d{14}|3[47]\d{13}|3[0689]\d{12}|(?:35|6\d)\d{14,17})$/;

/** Groups of digits with a space or dash between them. A number that begins with a plus is a phone's. */
const DIGIT_GROUPS = /(?<![+\d])\d+(?:(?:[ .\u00a0\u202f]| ?[-–] ?)\d+)*/g;
const LONGEST_CARD = 19;

/** For each digit, the sum of the digits of its double. */
const DOUBLED = '0246813579';

function passesLuhn(digits: string): boolean {
  const terms = [...digits].reverse().map((digit, index) => (index % 2 ? DOUBLED[Number(digit)] : digit));
  const sum = terms.reduce((total, term) => total + Number(term), 0);
  return sum % 10 === 0;
}

/** Leaves only the last four digits of each card number, even one that stands beside its expiry date or another card. */
export function redactCards(text: string): string {
  return text.replace(DIGIT_GROUPS, (run) => {
    // Digits stand at the even places, and what is between them at the odd ones.
    const pieces = run.split(/(\D+)/);
    for (let first = 0; first < pieces.length; first += 2) {
      const card = cardAt(pieces, first);
      if (!card) continue;
      pieces.fill('', first, card.last + 1);
      pieces[first] = `[card ending ${card.digits.slice(-4)}]`;
      first = card.last;
    }
    return pieces.join('');
  });
}

function cardAt(pieces: string[], first: number): { digits: string; last: number } | undefined {
  let digits = '';
  for (let last = first; last < pieces.length && digits.length < LONGEST_CARD; last += 2) {
    digits += pieces[last];
    if (NETWORKS.test(digits) && passesLuhn(digits)) return { digits, last };
  }
  return undefined;
}
