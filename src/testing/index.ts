// For the tests of plugins, imported as `switchboard/testing`. It needs no test runner and no database.

export type { ChannelHost, HostOptions } from './channel-host.ts';
export { hostChannel } from './channel-host.ts';
export type { CheckId, ContractCheck, ContractSetup } from './contract.ts';
export { channelContract } from './contract.ts';
export type { Author, Delivery, PlatformDriver } from './driver.ts';
export { memoryStorage } from './memory-storage.ts';
