import { useAssistants } from '../api/operating.ts';
import { Select } from '../ui/fields.tsx';

export function AssistantFilter({ value, onChange }: { value: string; onChange(id: string): void }) {
  return (
    <Select label="Assistant" hideLabel value={value} onChange={(event) => onChange(event.target.value)}>
      <option value="">All assistants</option>
      <AssistantOptions />
    </Select>
  );
}

export function AssistantOptions() {
  return useAssistants().data?.assistants.map(({ id, name }) => (
    <option key={id} value={id}>
      {name.toLowerCase() === id ? name : `${name} (${id})`}
    </option>
  ));
}
