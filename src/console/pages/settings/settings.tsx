import { together } from '../../api/queries.ts';
import { useAccounts, useConfig, useManifests, useModels } from '../../editing/answers.ts';
import { ConfigNotices } from '../../editing/config-notices.tsx';
import { Page } from '../../ui/page.tsx';
import { Loaded } from '../../ui/states.tsx';
import { CustomModels } from './custom-models.tsx';
import { Embedding } from './embedding.tsx';
import { Providers } from './providers.tsx';
import './settings.css';

export default function Settings() {
  const all = together(useConfig(), useModels(), useManifests(), useAccounts());
  return (
    <Page title="Settings" description="Providers, and the models that assistants use unless they name their own.">
      <Loaded query={all}>
        {([config, models, { manifests }, { providers }]) => {
          const setup = { config, models, manifests, accounts: providers };
          return (
            <>
              <ConfigNotices config={config} concerns={[['providers'], ['models']]} />
              <Providers setup={setup} />
              <Embedding setup={setup} />
              <CustomModels setup={setup} />
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
