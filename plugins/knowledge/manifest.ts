import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'knowledge',
  type: 'tool',
  version: '1.0.0',
  description: "Lets an assistant search its project's documents",
  setupDocs:
    "List sources under a project's `knowledge`, and add `search_knowledge` to the `tools` of an assistant of that project.",
});
