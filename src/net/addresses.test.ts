import { expect, test } from 'vitest';
import { isListed, isPublicAddress } from './addresses.ts';

test.each([
  ['this host', '0.0.0.0 127.0.0.1 127.9.9.9 :: ::1'],
  ['private', '10.0.0.1 172.16.0.1 172.31.255.255 192.168.1.1 100.64.0.1 fc00::1'],
  ['link-local or metadata', '169.254.0.1 169.254.169.254 100.100.100.200 fe80::1 fd00:ec2::254'],
  ['reserved', '192.0.0.192 192.0.2.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 ff02::1 2001:db8::1 fec0::1'],
  ['a tunnel to IPv4', '::ffff:10.0.0.1 ::ffff:a9fe:a9fe ::10.0.0.1 64:ff9b::a00:1 2002:a00:1::1 2001::1'],
  ['no address', 'example.com 1.2.3.4.5'],
])('what is %s is not public', (_, addresses) => {
  expect(addresses.split(' ').filter(isPublicAddress)).toEqual([]);
});

test.each(['1.1.1.1', '172.32.0.1', '::ffff:1.1.1.1', '2606:4700::1111'])('%s is public', (address) => {
  expect(isPublicAddress(address)).toBe(true);
});

test.each([
  ['http://shop.internal:8080/a', 'Shop.Internal', true],
  ['https://shop.internal/a', 'shop.internal:443', true],
  ['http://shop.internal/a', 'shop.internal:443', false],
  ['http://my.shop.internal', 'shop.internal', false],
  ['http://[::1]:81', '[::1]:81', true],
])('%s under the entry %s is listed: %s', (url, entry, listed) => {
  expect(isListed(new URL(url), [entry])).toBe(listed);
});
