import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import { Socket as Connection } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { WebSocket } from 'ws';
import type { SocketHandler, SocketListener } from '../sdk/socket.ts';

const MAX_FRAME_BYTES = 64_000;
/** A peer that has let this much pile up is not reading. */
const MAX_UNSENT_BYTES = 8_000_000;
const PING_MS = 30_000;
const MAX_UNANSWERED_PINGS = 2;
const CLOSE_TIMEOUT_MS = 1000;

/** WebSockets on an HTTP server. A request for one goes the way of any other, so it is verified before the upgrade. */
export class SocketServer {
  readonly #asking = new WeakSet<IncomingMessage>();
  /** Each open socket, and the end of its listener's work. */
  readonly #open = new Map<WebSocket, Promise<unknown>>();
  readonly #onError: (error: unknown) => void;
  readonly #pingMs: number;
  #closing = false;

  constructor(server: Server, onError: (error: unknown) => void, pingMs = PING_MS) {
    this.#onError = onError;
    this.#pingMs = pingMs;
    server.on('upgrade', (request, connection, head) => {
      if (!(connection instanceof Connection)) return void connection.destroy();
      connection.on('error', () => connection.destroy());
      if (request.headers.upgrade?.toLowerCase() !== 'websocket') {
        connection.unshift(Buffer.concat([headWithoutUpgrade(request), head]));
        return void server.emit('connection', connection);
      }
      connection.unshift(head);
      this.#asking.add(request);
      const response = new ServerResponse(request);
      response.shouldKeepAlive = false;
      response.assignSocket(connection);
      response.on('finish', () => connection.destroySoon());
      server.emit('request', request, response);
    });
  }

  isAskedFor(request: IncomingMessage): boolean {
    return this.#asking.has(request);
  }

  /** Answers a request that asked for a socket. Nothing else may be written to its response. */
  async accept(request: IncomingMessage, handler: SocketHandler): Promise<void> {
    const { WebSocketServer } = await import('ws');
    if (this.#closing) return void request.socket.destroy();
    const upgrader = new WebSocketServer({ noServer: true, maxPayload: handler.maxFrameBytes ?? MAX_FRAME_BYTES });
    upgrader.handleUpgrade(request, request.socket, Buffer.alloc(0), (socket) => this.#serve(socket, handler));
  }

  /** Closes every socket, and gives the listeners a moment to hear of it. */
  async close(): Promise<void> {
    this.#closing = true;
    for (const socket of this.#open.keys()) socket.close(1001);
    await Promise.race([Promise.all(this.#open.values()), sleep(CLOSE_TIMEOUT_MS, undefined, { ref: false })]);
    for (const socket of this.#open.keys()) socket.terminate();
  }

  #serve(socket: WebSocket, handler: SocketHandler): void {
    const guarded = async (work: () => unknown) => {
      try {
        await work();
      } catch (error) {
        this.#onError(error);
        socket.close(1011);
      }
    };
    let listener: SocketListener | undefined;
    const closed = new Promise<number>((resolve) => socket.once('close', resolve));
    const over = closed.then((code) => guarded(() => listener?.closed?.(this.#closing ? 1001 : code)));
    this.#open.set(
      socket,
      over.finally(() => this.#open.delete(socket)),
    );
    // The library closes the socket itself, with the code that fits.
    socket.on('error', () => undefined);
    socket.on('message', (frame) => guarded(() => listener?.message(frame.toString())));
    dropWhenDead(socket, this.#pingMs);
    void guarded(() => {
      listener = handler.open({
        send: (text) => (socket.bufferedAmount > MAX_UNSENT_BYTES ? socket.terminate() : socket.send(text)),
        close: (code = 1000) => socket.close(code),
      });
    });
  }
}

/** The pings also keep a proxy from closing a quiet socket. */
function dropWhenDead(socket: WebSocket, pingMs: number): void {
  let unanswered = 0;
  const pingOrDrop = () => (unanswered++ < MAX_UNANSWERED_PINGS ? socket.ping() : socket.terminate());
  const timer = setInterval(pingOrDrop, pingMs).unref();
  const alive = () => {
    unanswered = 0;
  };
  socket.on('pong', alive).on('message', alive);
  socket.once('close', () => clearInterval(timer));
}

/** Some clients offer HTTP/2 with every request. Node has stopped parsing by then, so it is given the request anew. */
function headWithoutUpgrade({ method, url, httpVersion, headersDistinct }: IncomingMessage): Buffer {
  const lines = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    name === 'upgrade' ? [] : values.map((value) => `${name}: ${value}\r\n`),
  );
  return Buffer.from(`${method} ${url} HTTP/${httpVersion}\r\n${lines.join('')}\r\n`, 'latin1');
}
