/** One bare address. Quoted local parts are left out: they can hold a second `@`, and so pass for another domain. */
const ADDRESS = /^[^\s\p{C}@<>()[\]\\,;:"]{1,128}@[\p{L}\p{N}\p{M}._-]{1,253}$/u;

export const isAddress = (text: string): boolean => ADDRESS.test(text);
export const domainOf = (address: string): string => address.slice(address.lastIndexOf('@') + 1).toLowerCase();
