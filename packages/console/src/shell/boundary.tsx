import { Component, type ReactNode } from "react";
import { Problem } from "../ui/notice.tsx";
import { Page } from "../ui/page.tsx";

/** Catches a page that fails, as one does whose script was replaced by an upgrade while the tab was open. */
export class Boundary extends Component<{ children: ReactNode }, { error?: unknown }> {
  override state: { error?: unknown } = {};

  static getDerivedStateFromError(error: unknown): { error: unknown } {
    return { error };
  }

  override render(): ReactNode {
    if (this.state.error === undefined) return this.props.children;
    return (
      <Page title="This page could not be shown">
        <Problem error={this.state.error} onRetry={() => location.reload()} />
      </Page>
    );
  }
}
