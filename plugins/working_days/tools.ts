import { defineTool, defineTools } from 'switchboard/sdk';
import { z } from 'zod';
import { addWorkingDays, countWorkingDays, MAX_DAYS } from './calendar.ts';

const daysOff = z.object({ weekend: z.array(z.string()), holidays: z.array(z.string()) });
const date = { type: 'string', description: 'YYYY-MM-DD' };

const count = defineTool<{ from_date: string; to_date: string }>({
  name: 'count_working_days',
  description: 'Count the working days from one date to another, both included. Weekends and holidays are left out.',
  inputSchema: { type: 'object', properties: { from_date: date, to_date: date }, required: ['from_date', 'to_date'] },
  idempotent: true,
  run: ({ from_date, to_date }, { pluginSettings }) =>
    countWorkingDays(from_date, to_date, daysOff.parse(pluginSettings)),
});

const add = defineTool<{ date: string; days: number }>({
  name: 'add_working_days',
  description: 'Find the date that lies a number of working days after a date, or before it if the number is negative.',
  inputSchema: {
    type: 'object',
    properties: { date, days: { type: 'integer', minimum: -MAX_DAYS, maximum: MAX_DAYS } },
    required: ['date', 'days'],
  },
  idempotent: true,
  run: ({ date, days }, { pluginSettings }) => addWorkingDays(date, days, daysOff.parse(pluginSettings)),
});

export default defineTools(() => ({ tools: [count, add] }));
