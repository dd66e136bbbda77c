import { randomUUID } from 'node:crypto';
import { EventEmitter, once } from 'node:events';
import type { Server } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';

/** The Socket Mode end of the stand-in. */
export class Sockets {
  /** Connections that `hello` counts beside the real ones, as if another process held them. */
  others = 0;
  /** How many sockets have ever connected. */
  opened = 0;
  readonly #server: WebSocketServer;
  readonly #tickets = new Set<string>();
  readonly #silent = new WeakSet<WebSocket>();
  readonly #events = new EventEmitter().setMaxListeners(0);

  constructor(server: Server) {
    this.#server = new WebSocketServer({
      server,
      autoPong: false,
      verifyClient: ({ req }, done) => done(this.#tickets.delete(req.url ?? ''), 401),
    });
    this.#server.on('connection', (socket) => {
      this.opened += 1;
      socket.setMaxListeners(0);
      socket.on('error', () => socket.terminate());
      socket.on('ping', (data) => this.#silent.has(socket) || socket.pong(data));
      socket.on('message', (data) => this.#events.emit(`ack:${JSON.parse(String(data)).envelope_id}`));
      socket.send(JSON.stringify({ type: 'hello', num_connections: this.open + this.others }));
      this.#events.emit('connection');
    });
  }

  /** How many sockets are connected now. */
  get open(): number {
    return this.#server.clients.size;
  }

  /** The path of a socket address that is good for one connection. */
  ticket(): string {
    const path = `/link?ticket=${randomUUID()}`;
    this.#tickets.add(path);
    return path;
  }

  /** Sends an event once a socket is there. 200: acknowledged. 502: the socket closed first. 504: no ack in time. */
  async send(payload: object, retry: number, ackTimeoutMs: number): Promise<number> {
    const socket = this.#newest() ?? (await this.#next());
    const id = randomUUID();
    return new Promise((resolve) => {
      const finish = (status: number) => {
        clearTimeout(timer);
        socket.off('close', closed);
        resolve(status);
      };
      const closed = () => finish(502);
      const timer = setTimeout(() => finish(504), ackTimeoutMs);
      socket.once('close', closed);
      this.#events.once(`ack:${id}`, () => finish(200));
      const retrying = { retry_attempt: retry, retry_reason: retry ? 'timeout' : '' };
      socket.send(JSON.stringify({ type: 'events_api', envelope_id: id, payload, ...retrying }));
    });
  }

  /** Tells every client that its connection is about to end. */
  disconnect(reason: 'warning' | 'refresh_requested' | 'link_disabled'): void {
    for (const socket of this.#server.clients) socket.send(JSON.stringify({ type: 'disconnect', reason }));
  }

  /** The sockets that are open now stop answering pings, as behind a dead network. */
  silence(): void {
    for (const socket of this.#server.clients) this.#silent.add(socket);
  }

  /** Cuts every socket without a word. */
  drop(): void {
    for (const socket of this.#server.clients) socket.terminate();
  }

  #newest(): WebSocket | undefined {
    return [...this.#server.clients].findLast((socket) => socket.readyState === socket.OPEN);
  }

  async #next(): Promise<WebSocket> {
    await once(this.#events, 'connection');
    return this.#newest() ?? this.#next();
  }
}
