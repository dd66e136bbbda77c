import { defineOutput, defineOutputs, type ObjectSchema } from 'switchboard/sdk';

const text = (description: string) => ({ type: 'string', minLength: 1, description });
const listOf = (items: object, minItems = 0) => ({ type: 'array', items, minItems });
const object = (properties: object, required: string[]): ObjectSchema => ({
  type: 'object',
  properties,
  required,
  additionalProperties: false,
});

const oneLine = (words: string) => words.replace(/\s+/g, ' ').trim();
const bullets = (items: string[]) => items.map((item) => `- ${oneLine(item)}`).join('\n');
const section = (heading: string, items: string[] = []) => items.length > 0 && `**${heading}**\n\n${bullets(items)}`;
const paragraphs = (...parts: (string | false)[]) => parts.filter(Boolean).join('\n\n');

const summary = defineOutput<{ title: string; summary: string; key_points?: string[] }>({
  name: 'summary',
  description: 'A short summary, with its key points.',
  schema: object(
    { title: text('A few words.'), summary: text('One or two paragraphs.'), key_points: listOf(text('One sentence.')) },
    ['title', 'summary'],
  ),
  render: (value) => paragraphs(`**${oneLine(value.title)}**`, value.summary, bullets(value.key_points ?? [])),
});

const decision = defineOutput<{ decision: string; reasons: string[]; alternatives?: string[]; confidence: string }>({
  name: 'decision',
  description: 'A decision, with the reasons for it.',
  schema: object(
    {
      decision: text('What should be done, in one sentence.'),
      reasons: listOf(text('One reason.'), 1),
      alternatives: listOf(text('Another course, and why it was not taken.')),
      confidence: { type: 'string', enum: ['low', 'medium', 'high'] },
    },
    ['decision', 'reasons', 'confidence'],
  ),
  render: (value) =>
    paragraphs(
      `**Decision:** ${oneLine(value.decision)} (${value.confidence} confidence)`,
      section('Why', value.reasons),
      section('Also considered', value.alternatives),
    ),
});

const research = defineOutput<{
  question: string;
  answer: string;
  findings: { finding: string; source: string }[];
  open_questions?: string[];
}>({
  name: 'research',
  description: 'The answer to a question, with each finding and its source.',
  schema: object(
    {
      question: text('What was asked.'),
      answer: text('The answer, in a paragraph.'),
      findings: listOf(
        object({ finding: text('One fact.'), source: text('The document or address that it is from.') }, [
          'finding',
          'source',
        ]),
      ),
      open_questions: listOf(text('Something that could not be found out.')),
    },
    ['question', 'answer', 'findings'],
  ),
  render: (value) =>
    paragraphs(
      `**${oneLine(value.question)}**`,
      value.answer,
      section(
        'Findings',
        value.findings.map(({ finding, source }) => `${finding} (${source})`),
      ),
      section('Still open', value.open_questions),
    ),
});

const freeform = defineOutput<{ text: string }>({
  name: 'freeform',
  description: 'Any text.',
  schema: object({ text: text('Markdown.') }, ['text']),
  render: (value) => value.text,
});

export default defineOutputs(() => ({ outputs: [summary, decision, research, freeform] }));
