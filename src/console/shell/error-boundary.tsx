import { Component, type ReactNode } from 'react';
import { Failed } from '../ui/states.tsx';

/** Keeps the navigation when a page breaks, or when an upgrade has replaced its code. Reloading mends the latter. */
export class ErrorBoundary extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error) {
    return { error };
  }

  override render() {
    const { error } = this.state;
    return error ? <Failed error={error} retry={() => location.reload()} /> : this.props.children;
  }
}
