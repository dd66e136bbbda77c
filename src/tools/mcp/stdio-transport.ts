import { ReadBuffer, serializeMessage } from '@modelcontextprotocol/sdk/shared/stdio.js';
import type { Transport } from '@modelcontextprotocol/sdk/shared/transport.js';
import type { JSONRPCMessage } from '@modelcontextprotocol/sdk/types.js';
import { SwitchboardError } from '../../sdk/errors.ts';
import { ChildProgram, findProgram } from '../child-program.ts';
import { MAX_MESSAGE_BYTES, type StdioAddress, TOO_LARGE } from './schema.ts';

const GRACE_MS = 1000;

/** The SDK's own would leave the server's children running. */
export class StdioTransport implements Transport {
  onclose?: () => void;
  onmessage?: (message: JSONRPCMessage) => void;
  readonly #address: StdioAddress;
  readonly #onEnd: (why: string) => void;
  readonly #buffer = new ReadBuffer({ maxBufferSize: MAX_MESSAGE_BYTES });
  #child: ChildProgram | undefined;

  constructor(address: StdioAddress, onEnd: (why: string) => void) {
    this.#address = address;
    this.#onEnd = onEnd;
  }

  async start(): Promise<void> {
    const { command, ...rest } = this.#address;
    const program = findProgram(command, rest.env.PATH, rest.cwd);
    if (!program) {
      throw new SwitchboardError('not_found', `There is no program "${command}"`, {
        hint: command.includes(' ') ? 'Put its arguments under "args".' : 'Install it, or give its path.',
      });
    }
    const child = new ChildProgram({ program, ...rest });
    this.#child = child;
    child.process.stdout.on('data', (chunk) => this.#read(chunk));
    void child.ended.then((how) => {
      this.#onEnd(`Its program ${how}. ${child.stderr.slice(-400)}`.trim());
      this.onclose?.();
    });
  }

  async send(message: JSONRPCMessage): Promise<void> {
    this.#child?.process.stdin.write(serializeMessage(message));
  }

  async close(): Promise<void> {
    await this.#child?.end(GRACE_MS);
  }

  #read(chunk: Buffer): void {
    try {
      this.#buffer.append(chunk);
    } catch {
      this.#onEnd(TOO_LARGE);
    }
    for (;;) {
      try {
        const message = this.#buffer.readMessage();
        if (!message) return;
        this.onmessage?.(message);
      } catch {
        // Many servers print a banner among their messages.
      }
    }
  }
}
