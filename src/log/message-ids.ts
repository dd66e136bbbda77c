/** The field by which a message is followed through the logs. It holds the ids that `switchboard failed` uses too. */
export const aboutMessages = (inboxIds: readonly string[] = []) => ({ messages: inboxIds.map((id) => `in-${id}`) });
