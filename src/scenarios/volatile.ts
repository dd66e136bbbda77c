import { APPROVAL_CODE } from '../workflow/runner/tokens.ts';

const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/g;
const CODE = new RegExp(APPROVAL_CODE.source, 'g');

/** Also as it stands in a query. */
const SLASH = '(?:/|%2F)';
const CALLBACK_URL = new RegExp(
  `https?(?::|%3A)(?:(?!https?[:%])[^\\s"]){1,300}?${SLASH}webhooks${SLASH}runs${SLASH}${UUID.source}${SLASH}[0-9a-f]{64}`,
  'g',
);

export const withoutCallbackUrls = (text: string): string => text.replace(CALLBACK_URL, 'CALLBACK-URL');

/** Text with a fixed word for all that is new in each run: callback addresses, approval codes, ids and the keys made of them. */
export const steady = (text: string): string =>
  withoutCallbackUrls(text).replace(UUID, 'UUID').replace(CODE, 'APPROVAL-CODE');
