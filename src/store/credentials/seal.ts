import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';

// AES-256-GCM. A sealed value is: format (1 byte), nonce (12), tag (16), ciphertext.
const FORMAT = 1;
const NONCE_END = 13;
const TAG_END = 29;

/** The label is bound in, so that one sealed value cannot be passed off as another. */
export function seal(key: Buffer, label: string, value: string): Buffer {
  const nonce = randomBytes(NONCE_END - 1);
  const cipher = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(label));
  const ciphertext = Buffer.concat([cipher.update(value, 'utf8'), cipher.final()]);
  return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.getAuthTag(), ciphertext]);
}

/** Undefined if it was sealed with another key or label, or has been changed. */
export function unseal(key: Buffer, label: string, sealed: Buffer): string | undefined {
  try {
    const decipher = createDecipheriv('aes-256-gcm', key, sealed.subarray(1, NONCE_END), {
      authTagLength: TAG_END - NONCE_END,
    });
    decipher.setAAD(Buffer.from(label)).setAuthTag(sealed.subarray(NONCE_END, TAG_END));
    return Buffer.concat([decipher.update(sealed.subarray(TAG_END)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
