import type { SetupContext } from 'switchboard/sdk';

export function setupDocs({ publicUrl, assistant }: SetupContext): string {
  const url = `${publicUrl}/webhooks/channels/email/${assistant?.id ?? '<assistant id>'}/inbound`;
  return `Give ${assistant?.name ?? 'the assistant'} a mailbox of its own. Set \`address\`, \`smtp\`, and \`allow\`: addresses,
patterns such as \`"*@example.com"\`, or \`everyone\`.

## Reading a mailbox

Set \`imap\`. Mail that is already in the box is never answered.

- **Gmail**: \`imap.gmail.com\` and \`smtp.gmail.com\`, with an app password, or \`oauth2\` with \`provider: google\` and a
  refresh token for the scope \`https://mail.google.com/\`.
- **Microsoft 365**: \`outlook.office365.com\`, and \`smtp.office365.com\` on port 587. Set \`oauth2\` with
  \`provider: microsoft\`, \`tenant\`, \`client_id\` and \`client_secret\`. The application needs \`IMAP.AccessAsApp\`,
  \`SMTP.SendAsApp\` and access to the mailbox.

## Taking mail from a forwarder

Set \`inbound_token\`, and have the forwarder post each raw message:

\`\`\`sh
curl ${url} \\
  -H "Authorization: Bearer $MAIL_TOKEN" -H "Content-Type: message/rfc822" --data-binary @mail.eml
\`\`\`

## Proving the sender

Anyone can forge From. Set \`authentication_results\` to \`{ servers: [mx.google.com] }\`, with the name that begins your
mail server's Authentication-Results header, or to \`{ topmost: true }\` for Microsoft 365.
`;
}
