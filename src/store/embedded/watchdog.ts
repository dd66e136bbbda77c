import { stopIfUnused } from './membership.ts';

// Run when a process has died without leaving the embedded server, so that the server does not outlive its last user.
const [, , dataDir] = process.argv;
if (dataDir) await stopIfUnused(dataDir);
