import { useState } from 'react';
import { useLocation } from 'wouter';
import { path } from '../../api/client.ts';
import type { ConfigFile } from '../../editing/answers.ts';
import { useDraft } from '../../editing/draft.ts';
import { DraftDialog } from '../../editing/draft-dialog.tsx';
import { faultOfId, freeId } from '../../editing/new-id.ts';
import { Select, TextField } from '../../ui/fields.tsx';

export function NewAssistant({ config, others, onClose }: { config: ConfigFile; others: string[]; onClose(): void }) {
  const draft = useDraft(config);
  const [, navigate] = useLocation();
  const [name, setName] = useState('');
  const [typedId, setTypedId] = useState<string>();
  const [base, setBase] = useState('');
  // While it is being saved, the new assistant turns up among the others.
  const [taken] = useState(others);
  const id = typedId ?? freeId(name, taken);
  const fault = faultOfId(id, taken);
  const value = { name: name.trim() || id, ...(base && { extends: base }) };
  return (
    <DraftDialog
      title="New assistant"
      draft={draft}
      first={[{ path: ['assistants', id], value }]}
      incomplete={Boolean(fault)}
      unsaved={Boolean(name || typedId || base)}
      saveLabel="Create"
      onSaved={() => navigate(path`/assistants/${id}`)}
      onClose={onClose}
    >
      <div className="settings-grid">
        <TextField
          label="Name"
          hint="What it calls itself."
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <TextField
          label="ID"
          hint="Its key in the config, and part of its addresses."
          error={id || name ? fault : undefined}
          value={id}
          onChange={({ target }) => setTypedId(target.value)}
        />
        <Select
          label="Extends"
          hint="It then inherits everything but the channels."
          onChange={({ target }) => setBase(target.value)}
        >
          <option value="">Nothing</option>
          {taken.map((other) => (
            <option key={other}>{other}</option>
          ))}
        </Select>
      </div>
    </DraftDialog>
  );
}
