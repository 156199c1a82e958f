import { Environment } from "@belfry/contracts/registry/v1/application";
import { type ReactNode, Suspense, useEffect, useRef } from "react";
import { Link, useLocation, useParams } from "react-router";
import { useApplications } from "../api/lists.ts";
import { Loaded, Loading } from "../ui/states.tsx";
import { CurrentApplication } from "./application.ts";
import { Boundary } from "./boundary.tsx";
import { Doorway } from "./doorway.tsx";
import { LAST_APPLICATION } from "./home.tsx";
import { Pages } from "./pages.tsx";
import { Sidebar } from "./sidebar.tsx";

export function Layout(): ReactNode {
  const { application: code = "" } = useParams();
  const { pathname } = useLocation();
  const main = useRef<HTMLElement>(null);
  useEffect(() => localStorage.setItem(LAST_APPLICATION, code), [code]);
  // biome-ignore lint/correctness/useExhaustiveDependencies: each new page starts at its top, with the focus
  useEffect(() => {
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [pathname]);

  return (
    <Loaded query={useApplications()} quiet>
      {(applications) => {
        const application = applications.find((each) => each.code === code.toUpperCase());
        if (application === undefined) {
          return (
            <Doorway title="No such application">
              <p>It does not exist, or this key does not reach it.</p>
              <Link to="/" className="button">
                Go to the overview
              </Link>
            </Doorway>
          );
        }
        return (
          <CurrentApplication value={application}>
            <div className="shell">
              <a href="#main" className="button skip-link">
                Skip to the content
              </a>
              <Sidebar applications={applications} />
              <main id="main" ref={main} tabIndex={-1} key={code}>
                {application.environment === Environment.PRODUCTION && (
                  <p className="production-strip">Production: messages reach real people</p>
                )}
                <Boundary key={pathname}>
                  <Suspense fallback={<Loading />}>
                    <Pages />
                  </Suspense>
                </Boundary>
              </main>
            </div>
          </CurrentApplication>
        );
      }}
    </Loaded>
  );
}
