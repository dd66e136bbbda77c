import { isModelFailure, type Prompt } from '../../models/model-call.ts';
import type { CallPurpose, ModelResponse } from '../../sdk/provider.ts';

/** Puts one question to the utility tier. `room` is how many tokens the prompt may take. */
export type AskUtility = (
  purpose: CallPurpose,
  prompt: (room: number) => Omit<Prompt, 'maxTokens'>,
) => Promise<ModelResponse>;

/** For a question that the turn can do without. */
export async function unlessModelsFail(asking: Promise<ModelResponse>): Promise<ModelResponse | undefined> {
  try {
    return await asking;
  } catch (error) {
    if (isModelFailure(error)) return undefined;
    throw error;
  }
}
