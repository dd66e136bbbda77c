import { distance } from 'fastest-levenshtein';
import { type Span, spanOf } from './spans.ts';

export interface Word extends Span {
  /** In lower case, without accents. */
  text: string;
  /** The same for a word's plural and its common inflections. */
  stem: string;
}

export function wordSet(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

const FILLER = wordSet(`
  a an the my our your his her their its this that these those some any it it's that's there there's here
  i i'm im i'd i'll i've me we we're we'd we'll we've you he she they
  am is are was were be been do does did have has had will would can could may might shall should
  and or but so then also too just only really as at by for from in into of on to with about around roughly
  like want wanna need please pls thanks thank thx ok okay hi hello hey oh um hmm well now maybe let's
`);

const NEGATIONS = wordSet(`
  no not never without neither nor don't dont doesn't doesnt didn't didnt won't wont wouldn't isn't isnt aren't wasn't
  haven't havent hasn't
`);

export function wordsOf(text: string): Word[] {
  return [...text.matchAll(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*(?:['’]\p{L}+)?/gu)].map((match) => {
    const folded = match[0].normalize('NFD').replace(/\p{M}/gu, '').replace('’', "'").toLowerCase();
    return { ...spanOf(match), text: folded, stem: stemOf(folded) };
  });
}

export function stemOf(word: string): string {
  return word
    .replace(/'s$|'/, '')
    .replace(/(?<=..)ie[sd]$/, 'y')
    .replace(/(?<=..[^su])s$/, '')
    .replace(/(?<=.{3})(?:ing|(?<!e)ed)$|(?<=.{5})(?:ation|al)$|(?<=.{7})ment$/, '')
    .replace(/(?<=.{3})e$/, '')
    .replace(/(?<=..)(\p{L})\1$/u, '$1');
}

/** Whether a word only holds a sentence together, and says nothing about its subject. */
export function isFiller(word: Word): boolean {
  return FILLER.has(word.text);
}

export function isNegation(word: Word): boolean {
  return NEGATIONS.has(word.text);
}

export function contentWordsOf(text: string): Word[] {
  return wordsOf(text).filter((word) => !isFiller(word));
}

/** A key such as `homeTown` or `home_town`, as people would write it. */
export function spell(key: string): string {
  return key
    .replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ')
    .replace(/[^\p{L}\p{N}]+/gu, ' ')
    .trim()
    .toLowerCase();
}

/** 1 for the same word, a little less for a slip of the fingers, and 0 for another word. */
export function likeness(typed: Word, meant: Word): number {
  if (typed.stem === meant.stem) return 1;
  return isSlip(typed.text, meant.text) || isSlip(typed.text.replace(/s$/, ''), meant.text) ? 0.8 : 0;
}

function isSlip(typed: string, meant: string): boolean {
  if (meant.length < 5 || typed[0] !== meant[0] || Math.abs(typed.length - meant.length) > 1) return false;
  if (/\d/.test(meant)) return false;
  const edits = distance(typed, meant);
  // One changed letter turns most short words into other words, so those may only lose, gain or swap an inner one.
  if (edits === 1) {
    return meant.length >= 7 || (typed.length !== meant.length && typed.length >= 5 && typed.at(-1) === meant.at(-1));
  }
  const at = [...typed].findIndex((letter, index) => letter !== meant[index]);
  return edits === 2 && `${typed.slice(0, at)}${typed[at + 1]}${typed[at]}${typed.slice(at + 2)}` === meant;
}

/** "a", "a or b", "a, b or c". */
export function listOf(items: readonly string[], conjunction: 'and' | 'or'): string {
  return items.length < 2 ? items.join('') : `${items.slice(0, -1).join(', ')} ${conjunction} ${items.at(-1)}`;
}
