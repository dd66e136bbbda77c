import { defineManifest } from 'switchboard/sdk';
import { dayNumberOf, WEEKDAYS } from './calendar.ts';

const listed = (setting: unknown) => (Array.isArray(setting) ? setting.map(String) : []);

export default defineManifest({
  name: 'working_days',
  type: 'tool',
  version: '1.0.0',
  description: 'Counts and adds working days, leaving out weekends and holidays',
  configSchema: {
    weekend: { type: 'list', default: ['saturday', 'sunday'], helpText: 'The days of the week on which nobody works.' },
    holidays: { type: 'list', default: [], helpText: 'Dates on which nobody works, such as 2026-12-25.' },
  },
  checkSettings(settings) {
    const weekend = new Set(listed(settings.weekend).map((day) => day.toLowerCase()));
    return [
      ...[...weekend]
        .filter((day) => !WEEKDAYS.includes(day))
        .map((day) => ({ key: 'weekend', message: `"${day}" is not a day`, fix: `Use: ${WEEKDAYS.join(', ')}.` })),
      ...(WEEKDAYS.every((day) => weekend.has(day))
        ? [{ key: 'weekend', message: 'This leaves no working day', fix: 'Remove at least one.' }]
        : []),
      ...listed(settings.holidays)
        .filter((date) => dayNumberOf(date) === undefined)
        .map((date) => ({ key: 'holidays', message: `"${date}" is not a date`, fix: 'Write it like 2026-12-25.' })),
    ];
  },
  setupDocs: `It gives the tools \`count_working_days\` and \`add_working_days\`. List your holidays in the config:

\`\`\`yaml
plugins:
  working_days:
    weekend: [saturday, sunday]
    holidays: [2026-12-25, 2027-01-01]
\`\`\`
`,
});
