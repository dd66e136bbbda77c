import { describe, expect, it } from 'vitest';
import { listeningSlack, slackSetup } from '../../test/slack-channel.ts';

/** Shares a file in a DM, and fetches it as a turn would. */
async function share(
  { slack, channel, inbox }: Awaited<ReturnType<typeof listeningSlack>>,
  file: object,
  maxBytes = 99,
) {
  await slack.deliver({ ...slack.dm(''), subtype: 'file_share', files: [file] });
  const attachment = inbox.stored.at(-1)?.attachments?.[0];
  if (!attachment || !('reference' in attachment)) throw new Error('No reference was stored');
  const bytes = await channel.fetchAttachment?.(attachment.reference, {
    maxBytes,
    signal: new AbortController().signal,
  });
  return new TextDecoder().decode(bytes);
}

describe('a shared file', () => {
  it.each(['text/plain', 'text/html'])('of type %s is stored as a reference, and fetched later', async (mediaType) => {
    const setup = await listeningSlack();
    expect(await share(setup, setup.slack.file('notes', mediaType, 'content'))).toBe('content');
    expect(setup.inbox.stored).toMatchObject([{ attachments: [{ name: 'notes', mediaType, sizeBytes: 7 }] }]);
  });

  it('is looked up when its event gives only an id', async () => {
    const setup = await listeningSlack();
    const { id } = setup.slack.file('notes', 'text/plain', 'content');
    expect(await share(setup, { id, file_access: 'check_file_info' })).toBe('content');
  });

  it('is refused past the size limit, whatever size it claims', async () => {
    const setup = await listeningSlack();
    const file = { ...setup.slack.file('notes', 'text/plain', 'content'), size: 1 };
    await expect(share(setup, file, 6)).rejects.toMatchObject({ code: 'too_large' });
  });

  it.each(['image/png', 'text/html'])('of type %s is not mistaken for the login page', async (mediaType) => {
    const setup = await listeningSlack();
    setup.slack.workspace.scopes.delete('files:read');
    const error = { retryable: false, hint: expect.stringContaining('files:read') };
    await expect(share(setup, setup.slack.file('notes', mediaType, 'content'))).rejects.toMatchObject(error);
  });

  it('never takes the token to another host, directly or by a redirect', async () => {
    const setup = await listeningSlack();
    const { slack: elsewhere } = await slackSetup();
    const foreign = elsewhere.file('notes', 'text/plain', 'content');
    await expect(share(setup, foreign)).rejects.toMatchObject({ code: 'unsupported' });
    expect(elsewhere.downloads).toEqual([]);

    await expect(share(setup, setup.slack.file('notes', 'text/plain', '', foreign.url_private))).rejects.toThrow();
    expect(elsewhere.downloads.map(({ token }) => token)).toEqual([undefined, undefined]);
  });
});
