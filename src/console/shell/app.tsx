import { Compass } from 'lucide-react';
import { Suspense } from 'react';
import { Link, Route, Switch, useLocation } from 'wouter';
import { type Admin, useAdmin } from '../api/session.ts';
import { Page } from '../ui/page.tsx';
import { Empty, Loaded, Loading } from '../ui/states.tsx';
import { Toasts } from '../ui/toast.tsx';
import { ConfigBanner } from './config-banner.tsx';
import { ErrorBoundary } from './error-boundary.tsx';
import { PAGES } from './pages.ts';
import { Sidebar } from './sidebar.tsx';
import { SignIn } from './sign-in.tsx';

/** Signing in has no address of its own, so a deep link is still there afterwards. */
export function App() {
  return (
    <>
      <Loaded query={useAdmin()}>{(admin) => (admin ? <Shell admin={admin} /> : <SignIn />)}</Loaded>
      <Toasts />
    </>
  );
}

function Shell({ admin }: { admin: Admin }) {
  const [location] = useLocation();
  const [, section] = location.split('/');
  return (
    <div className="shell">
      <a className="button skip-link" href="#content">
        Skip to content
      </a>
      <Sidebar admin={admin} />
      <main id="content" tabIndex={-1}>
        <ConfigBanner />
        <div className="shell-page" key={section}>
          <ErrorBoundary>
            <Suspense fallback={<Loading />}>
              <Switch>
                {PAGES.map(({ path, component: Component }) => (
                  <Route key={path} path={path}>
                    <Component />
                  </Route>
                ))}
                <Route component={NotFound} />
              </Switch>
            </Suspense>
          </ErrorBoundary>
        </div>
      </main>
    </div>
  );
}

function NotFound() {
  return (
    <Page title="Not found">
      <Empty icon={Compass} title="There is no such page" action={<Link href="/">Go to the overview</Link>} />
    </Page>
  );
}
