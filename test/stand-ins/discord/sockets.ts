import { randomUUID } from 'node:crypto';
import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { BOT, BOT_TOKEN, type Message, SERVER, type World } from './world.ts';

const OP = { dispatch: 0, heartbeat: 1, identify: 2, resume: 6, reconnect: 7, invalidSession: 9, hello: 10, ack: 11 };
const INTENT = { guilds: 1 << 0, guildMessages: 1 << 9, directMessages: 1 << 12, messageContent: 1 << 15 };

interface Session {
  intents: number;
  /** Every event so far, for a resume to replay. */
  events: object[];
  socket: WebSocket;
}

/** The gateway end of the stand-in. Every session gets every event, and a new session gets none from before it. */
export class Sockets {
  attempts = 0;
  identifies = 0;
  resumes = 0;
  /** False refuses the handshake. */
  reachable = true;
  /** Holds each handshake until it resolves. */
  handshake: Promise<unknown> | undefined;
  heartbeatMs = 41_250;
  /** Closes with this code in answer to each login. */
  refuseLogins: number | undefined;
  /** Runs right behind READY, so that what it sends arrives with it. */
  afterReady = () => {};
  readonly #world: World;
  readonly #server: WebSocketServer;
  readonly #sessions = new Map<string, Session>();
  readonly #silent = new WeakSet<WebSocket>();

  constructor(server: Server, world: World) {
    this.#world = world;
    this.#server = new WebSocketServer({
      server,
      maxPayload: 4096,
      verifyClient: async ({ req }, done) => {
        this.attempts += 1;
        await this.handshake;
        done(this.reachable && /[?&]v=10\b/.test(req.url ?? ''), 503);
      },
    });
    this.#server.on('connection', (socket) => {
      socket.on('error', () => socket.terminate());
      socket.on('message', (data) => this.#hear(socket, JSON.parse(String(data))));
      socket.on('close', (code) => {
        for (const [id, session] of this.#sessions) {
          if (session.socket === socket && code <= 1001) this.#sessions.delete(id);
        }
      });
      send(socket, { op: OP.hello, d: { heartbeat_interval: this.heartbeatMs } });
    });
  }

  /** How many sockets are connected now. */
  get open(): number {
    return this.#server.clients.size;
  }

  /** Sends MESSAGE_CREATE, with what only the socket tells, and without what a session's intents do not cover. */
  announce(message: Message): void {
    const { guild_id, type: channel_type } = this.#world.channels.get(message.channel_id) ?? {};
    const member = guild_id && { roles: this.#world.memberRoles[message.author.id] ?? [] };
    for (const session of this.#sessions.values()) {
      if (!(session.intents & (guild_id ? INTENT.guildMessages : INTENT.directMessages))) continue;
      const isShown =
        !guild_id || session.intents & INTENT.messageContent || message.mentions.some(({ id }) => id === BOT);
      const hidden = !isShown && { content: '', attachments: [] };
      dispatch(session, 'MESSAGE_CREATE', { ...message, guild_id, channel_type, member, ...hidden });
    }
  }

  /** Cuts every socket without a word. Its session can be resumed. */
  drop(): void {
    for (const socket of this.#server.clients) socket.terminate();
  }

  /** As after a long outage: no session can be resumed. */
  forgetSessions(): void {
    this.#sessions.clear();
  }

  askToReconnect(): void {
    for (const socket of this.#server.clients) send(socket, { op: OP.reconnect });
  }

  /** The sockets that are open now stop answering heartbeats. */
  silence(): void {
    for (const socket of this.#server.clients) this.#silent.add(socket);
  }

  #hear(socket: WebSocket, { op, d }): void {
    if (op === OP.heartbeat) {
      if (!this.#silent.has(socket)) send(socket, { op: OP.ack });
    } else if (op !== OP.identify && op !== OP.resume) socket.close(4001);
    else if (d.token !== BOT_TOKEN) socket.close(4004);
    else if (op === OP.identify) this.#identify(socket, d.intents);
    else this.#resume(socket, this.#sessions.get(d.session_id), d.seq);
  }

  #identify(socket: WebSocket, intents: number): void {
    const { users, roles, channels, history, origin, messageContentIntent } = this.#world;
    this.identifies += 1;
    this.#world.loginsLeft -= 1;
    const code = intents & INTENT.messageContent && !messageContentIntent ? 4014 : this.refuseLogins;
    if (code) {
      socket.close(code);
      return;
    }
    const [session_id, session] = [randomUUID(), { intents, socket, events: [] }];
    this.#sessions.set(session_id, session);
    const resume_gateway_url = `${origin.replace('http', 'ws')}/resume`;
    const guilds = [{ id: SERVER, unavailable: true }];
    dispatch(session, 'READY', { v: 10, user: users[BOT], session_id, resume_gateway_url, guilds });
    this.afterReady();
    const lastIds = new Map(history.map(({ channel_id, id }) => [channel_id, id]));
    const listed = (...types: number[]) =>
      [...channels.values()]
        .filter(({ type }) => types.includes(type))
        .map(({ guild_id: _, ...channel }) => ({ ...channel, last_message_id: lastIds.get(channel.id) ?? null }));
    const guild = { id: SERVER, roles, channels: listed(0, 4), threads: listed(11) };
    if (intents & INTENT.guilds) dispatch(session, 'GUILD_CREATE', guild);
  }

  #resume(socket: WebSocket, session: Session | undefined, sequence: number): void {
    if (!session) {
      send(socket, { op: OP.invalidSession, d: false });
      return;
    }
    this.resumes += 1;
    // A session has one socket.
    session.socket.close(4000);
    session.socket = socket;
    for (const event of session.events.slice(sequence)) send(socket, event);
    dispatch(session, 'RESUMED', {});
  }
}

function send(socket: WebSocket, payload: object): void {
  if (socket.readyState === socket.OPEN) socket.send(JSON.stringify(payload));
}

function dispatch(session: Session, t: string, d: object): void {
  const event = { op: OP.dispatch, t, d, s: session.events.length + 1 };
  session.events.push(event);
  send(session.socket, event);
}
