import { LayoutDashboard, type LucideIcon } from 'lucide-react';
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

  // Manage
];
