import {
  BookOpen,
  Bot,
  CalendarClock,
  Columns2,
  Inbox,
  LayoutDashboard,
  type LucideIcon,
  MessagesSquare,
  Puzzle,
  ScrollText,
  Settings,
  Workflow,
} from 'lucide-react';
import { type ComponentType, lazy } from 'react';
import { InboxCount } from './inbox-count.tsx';

export const GROUPS = ['Operate', 'Build', 'Manage'] as const;

export interface PageEntry {
  /** A wouter pattern. The page reads its parameters with `useParams`. */
  path: string;
  component: ComponentType;
  /** Left out for a page that is reached only from another. */
  nav?: { group: (typeof GROUPS)[number]; label: string; icon: LucideIcon; Count?: ComponentType };
}

/** Every page, in the order of the navigation. Each is a default export, loaded when it is first opened. */
export const PAGES: PageEntry[] = [
  // Operate
  {
    path: '/',
    component: lazy(() => import('../pages/overview/overview.tsx')),
    nav: { group: 'Operate', label: 'Overview', icon: LayoutDashboard },
  },
  {
    path: '/conversations',
    component: lazy(() => import('../pages/conversations/conversations.tsx')),
    nav: { group: 'Operate', label: 'Conversations', icon: MessagesSquare },
  },
  { path: '/conversations/:id', component: lazy(() => import('../pages/conversations/conversation.tsx')) },
  {
    path: '/inbox',
    component: lazy(() => import('../pages/inbox/inbox.tsx')),
    nav: { group: 'Operate', label: 'Inbox', icon: Inbox, Count: InboxCount },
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
    path: '/knowledge',
    component: lazy(() => import('../pages/knowledge/knowledge.tsx')),
    nav: { group: 'Manage', label: 'Knowledge', icon: BookOpen },
  },
  {
    path: '/tasks',
    component: lazy(() => import('../pages/tasks/tasks.tsx')),
    nav: { group: 'Manage', label: 'Tasks', icon: CalendarClock },
  },
  { path: '/tasks/:id', component: lazy(() => import('../pages/tasks/task.tsx')) },
  {
    path: '/plugins',
    component: lazy(() => import('../pages/plugins/plugins.tsx')),
    nav: { group: 'Manage', label: 'Plugins', icon: Puzzle },
  },
  {
    path: '/logs',
    component: lazy(() => import('../pages/logs/logs.tsx')),
    nav: { group: 'Manage', label: 'Logs', icon: ScrollText },
  },
  {
    path: '/settings',
    component: lazy(() => import('../pages/settings/settings.tsx')),
    nav: { group: 'Manage', label: 'Settings', icon: Settings },
  },
];
