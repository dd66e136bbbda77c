import { LogOut, Menu, Monitor, Moon, Sun, X } from 'lucide-react';
import { useState } from 'react';
import { Link, useLocation } from 'wouter';
import { useAction } from '../api/queries.ts';
import { type Admin, signOut } from '../api/session.ts';
import { Button } from '../ui/button.tsx';
import logo from './logo.svg';
import { GROUPS, PAGES } from './pages.ts';
import { applyTheme, chosenTheme, type Theme } from './theme.ts';

export function Sidebar({ admin }: { admin: Admin }) {
  const [open, setOpen] = useState(false);
  const leave = useAction(signOut);
  return (
    <header className={open ? 'sidebar open' : 'sidebar'}>
      <div className="brand">
        <img src={logo} alt="" width={22} height={22} />
        <span className="grow">Switchboard</span>
        <Button
          className="menu-toggle"
          variant="ghost"
          icon={open ? X : Menu}
          aria-label="Menu"
          aria-expanded={open}
          onClick={() => setOpen(!open)}
        />
      </div>
      <div className="sidebar-menu">
        <nav aria-label="Pages">
          {GROUPS.map((group) => (
            <Group key={group} group={group} onChoose={() => setOpen(false)} />
          ))}
        </nav>
        <div className="account row">
          <span className="grow truncate muted">{admin.identity.name ?? admin.identity.id}</span>
          <ThemeToggle />
          <Button variant="ghost" icon={LogOut} aria-label="Sign out" onClick={() => leave.mutate()} />
        </div>
      </div>
    </header>
  );
}

function Group({ group, onChoose }: { group: string; onChoose(): void }) {
  const [location] = useLocation();
  const links = PAGES.flatMap(({ path, nav }) => (nav?.group === group ? [{ path, ...nav }] : []));
  const isCurrent = (path: string) => location === path || location.startsWith(`${path}/`);
  return (
    <>
      {links.length > 0 && group !== GROUPS[0] && <p className="small muted">{group}</p>}
      {links.map(({ path, label, icon: Icon, Count }) => (
        <Link key={path} href={path} aria-current={isCurrent(path) ? 'page' : undefined} onClick={onChoose}>
          <Icon />
          <span className="grow">{label}</span>
          {Count && <Count />}
        </Link>
      ))}
    </>
  );
}

const NEXT_THEME: Record<Theme, Theme> = { system: 'light', light: 'dark', dark: 'system' };
const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };

function ThemeToggle() {
  const [theme, setTheme] = useState(chosenTheme);
  const next = NEXT_THEME[theme];
  return (
    <Button
      variant="ghost"
      icon={THEME_ICONS[theme]}
      aria-label={`Theme: ${theme}. Switch to ${next}`}
      onClick={() => {
        applyTheme(next);
        setTheme(next);
      }}
    />
  );
}
