type Maybe<T> = T | Promise<T>;

/** `bot` is any other automatic sender: an app, an auto-reply. */
export type Author = 'person' | 'itself' | 'bot';

/** A message on its way from the platform to the channel. */
export interface Delivery {
  /**
   * Settles when the platform hears back: true for an acknowledgement, false for a refusal. It may never settle.
   * Left out where the platform expects no answer, and the channel must fetch again whatever it failed to store.
   */
  acknowledged?: Promise<boolean>;
  /** Delivers the same message once more, as the platform's retry or duplicate. */
  again?(): Maybe<Delivery | undefined>;
}

/** Works a platform's stand-in for one check. A check fails if it needs a member that is left out. */
export interface PlatformDriver<S> {
  /** The channel's settings for this stand-in, with defaults filled in. */
  settings: S;
  /** The same with a credential that the platform refuses. */
  refusedSettings?: S;
  /** Sends the assistant a message, always in the same conversation. Does not wait for the channel's answer. */
  write(text: string, author: Author): Maybe<Delivery>;
  /** The text of each message that the platform has taken from the assistant, oldest first. */
  sent(): Maybe<string[]>;
  /** Whether one message is within the platform's limit. */
  fits?(text: string): boolean;
  /** Makes the next send fail, and only that one. */
  failNextSend?(kind: 'passing' | 'permanent'): Maybe<unknown>;
  mentions?: {
    /** Each way to notify somebody, in the platform's markup. */
    markup: string[];
    /** Whom the assistant's posts and edits have notified. */
    pinged(): Maybe<string[]>;
  };
  /** A lasting connection that the channel opens to the platform. */
  connection?: {
    /** Drops it, and refuses new ones until `restore`. */
    cut(): Maybe<unknown>;
    restore(): Maybe<unknown>;
    /** How often the channel has tried to connect. */
    attempts(): number;
  };
  close(): Maybe<unknown>;
}
