import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, chownSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { ImapFlow } from 'imapflow';
import { vi } from 'vitest';
import { freePort } from '../processes.ts';
import { MAIL_PASSWORD } from './smtp.ts';

const HOST = '127.0.0.1';

const configOf = (folder: string, port: number, user: string, group: string) => `
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
protocols = imap
listen = ${HOST}
ssl = no
disable_plaintext_auth = no
auth_failure_delay = 0
default_login_user = ${user}
default_internal_user = ${user}
default_internal_group = ${group}
first_valid_uid = 1
mail_location = maildir:${folder}/mail
mail_fsync = never
passdb {
  driver = static
  args = password=${MAIL_PASSWORD}
}
userdb {
  driver = static
  args = uid=${user} gid=${group} home=${folder}
}
service anvil {
  chroot =
}
service imap-login {
  chroot =
  inet_listener imap {
    port = ${port}
  }
}
`;

/** Debian's Dovecot 2.3 with one mailbox. The channel reaches it over a wire that a test can cut. */
export async function startDovecot() {
  const id = (flag: string) =>
    execFileSync('id', process.getuid?.() === 0 ? [flag, 'nobody'] : [flag], { encoding: 'utf8' }).trim();
  const [uid, gid] = [Number(id('-u')), Number(id('-g'))];
  const folder = mkdtempSync(join(tmpdir(), 'dovecot-'));
  const port = await freePort();
  writeFileSync(`${folder}/config`, configOf(folder, port, id('-un'), id('-gn')));
  chmodSync(`${folder}/config`, 0o644);
  chownSync(folder, uid, gid);
  const env = { PATH: `${process.env.PATH}:/usr/sbin` };
  const dovecot = spawn('dovecot', ['-F', '-c', `${folder}/config`], {
    uid,
    gid,
    env,
    stdio: 'ignore',
    detached: true,
  });
  const exited = once(dovecot, 'exit');

  /** The mailbox's owner, in another mail program. */
  const owner = await vi.waitFor(
    async () => {
      const auth = { user: 'mandy', pass: MAIL_PASSWORD };
      const client = new ImapFlow({ host: HOST, port, secure: false, auth, logger: false }).on('error', () => {});
      await client.connect();
      return client;
    },
    { timeout: 30_000 },
  );
  const wire = await startWire(port);
  return {
    owner,
    wire,
    settings: {
      host: HOST,
      port: wire.port,
      tls: 'none' as const,
      password: MAIL_PASSWORD,
      mailbox: 'INBOX',
      poll_seconds: 1,
      timeout_seconds: 30,
    },
    deliver: (mail: string | Buffer, flags: string[] = [], mailbox = 'INBOX') => owner.append(mailbox, mail, flags),
    async close() {
      owner.close();
      wire.close();
      process.kill(-Number(dovecot.pid), 'SIGKILL');
      await exited;
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}

async function startWire(target: number) {
  const sockets = new Set<Socket>();
  const server = createServer((near) => {
    wire.attempts += 1;
    if (!wire.reachable) return void near.destroy();
    const far = connect(target, HOST);
    near.on('data', (data) => (wire.heard += data));
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from.setNoDelay());
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
  });
  await once(server.listen(0, HOST), 'listening');
  const wire = {
    port: (server.address() as AddressInfo).port,
    reachable: true,
    attempts: 0,
    /** All that clients have sent. */
    heard: '',
    /** The open connections go silent without closing. */
    freeze() {
      for (const socket of sockets) socket.unpipe();
    },
    cut() {
      wire.reachable = false;
      for (const socket of sockets) socket.destroy();
    },
    close() {
      wire.cut();
      server.close();
    },
  };
  return wire;
}
