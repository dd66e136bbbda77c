/** An open WebSocket. What is sent once it has closed is dropped. */
export interface Socket {
  send(text: string): void;
  close(code?: number): void;
}

/** If one of these throws or rejects, the socket is closed with 1011. */
export interface SocketListener {
  /** Each frame as text, in order. The next does not wait for this one. */
  message(text: string): unknown;
  /** The code is 1001 when the gateway is stopping. */
  closed?(code: number): unknown;
}

/** Takes a request as a WebSocket. */
export interface SocketHandler {
  /** 64 KB when left out. A larger frame closes the socket with 1009. */
  maxFrameBytes?: number;
  open(socket: Socket): SocketListener;
}
