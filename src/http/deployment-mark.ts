import { createHash } from 'node:crypto';

export const DEPLOYMENT_HEADER = 'switchboard-deployment';

/** Tells one deployment from another, without giving away its name in Redis. */
export const deploymentMark = (deploymentId: string): string =>
  createHash('sha256').update(deploymentId).digest('hex').slice(0, 16);
