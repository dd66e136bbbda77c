/** Why a text cannot be the id of something new, if it cannot. */
export function faultOfId(id: string, taken: readonly string[]): string | undefined {
  if (taken.includes(id)) return `There is a "${id}" already.`;
  return /^[a-z\d][\w-]{0,63}$/i.test(id) ? undefined : 'Use up to 64 letters, digits, "_" and "-".';
}

/** An id made from a name, with a number after it if it is taken. */
export function freeId(name: string, taken: readonly string[]): string {
  const stem =
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .toLowerCase()
      .match(/[a-z\d_]+/g)
      ?.join('-') ?? '';
  let id = stem;
  for (let copy = 2; taken.includes(id); copy++) id = `${stem}-${copy}`;
  return id;
}
