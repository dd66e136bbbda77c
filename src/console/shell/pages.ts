import { Bot, Columns2, LayoutDashboard, type LucideIcon, Puzzle, Settings, Workflow } from 'lucide-react';
import { type ComponentType, lazy } from 'react';

export const GROUPS = ['Operate', 'Build', 'Manage'] as const;

export interface PageEntry {
  /** A wouter pattern. The page reads its parameters with `useParams`. */
  path: string;
  component: ComponentType;
  /** Left out for a page that is reached only from another. */
  nav?: { group: (typeof GROUPS)[number]; label: string; icon: LucideIcon };
}

/** Every page, in the order of the navigation. Each is a default export, loaded when it is first opened. */
export const PAGES: PageEntry[] = [
  // Operate
  {
    path: '/',
    component: lazy(() => import('../pages/overview/overview.tsx')),
    nav: { group: 'Operate', label: 'Overview', icon: LayoutDashboard },
  },

  // Build
  {
    path: '/workflows',
    component: lazy(() => import('../workflows/workflows.tsx')),
    nav: { group: 'Build', label: 'Workflows', icon: Workflow },
  },
  { path: '/workflows/:id', component: lazy(() => import('../workflows/editor/editor.tsx')) },
  { path: '/workflows/:id/test-runs/:run', component: lazy(() => import('../workflows/test-run/test-page.tsx')) },
  {
    path: '/assistants',
    component: lazy(() => import('../pages/assistants/assistants.tsx')),
    nav: { group: 'Build', label: 'Assistants', icon: Bot },
  },
  {
    path: '/assistants/:id',
    component: lazy(() => import('../pages/assistants/assistant.tsx')),
  },
  {
    path: '/playground',
    component: lazy(() => import('../pages/playground/playground.tsx')),
    nav: { group: 'Build', label: 'Playground', icon: Columns2 },
  },

  // Manage
  {
    path: '/plugins',
    component: lazy(() => import('../pages/plugins/plugins.tsx')),
    nav: { group: 'Manage', label: 'Plugins', icon: Puzzle },
  },
  {
    path: '/settings',
    component: lazy(() => import('../pages/settings/settings.tsx')),
    nav: { group: 'Manage', label: 'Settings', icon: Settings },
  },
];
