import { ApplicationService } from "@belfry/contracts/registry/v1/application";
import type { ReactNode } from "react";
import { Navigate } from "react-router";
import { useMay } from "../api/access.ts";
import { signOut } from "../api/key.ts";
import { useApplications } from "../api/lists.ts";
import { NewApplication } from "../settings/new-application.tsx";
import { Button } from "../ui/buttons.tsx";
import { Loaded } from "../ui/states.tsx";
import { pathIn } from "./application.ts";
import { Doorway } from "./doorway.tsx";

export const LAST_APPLICATION = "belfry.application";

/** Leads to the application that was open last, or to making the first. */
export function Home(): ReactNode {
  const may = useMay();
  return (
    <Loaded query={useApplications()}>
      {(applications) => {
        const last = localStorage.getItem(LAST_APPLICATION);
        const chosen = applications.find(({ code }) => code === last) ?? applications[0];
        if (chosen) return <Navigate to={pathIn(chosen.code)} replace />;
        return (
          <Doorway title="No applications yet">
            {may(ApplicationService.method.createApplication) ? (
              <NewApplication />
            ) : (
              <p>This key reaches none.</p>
            )}
            <Button onClick={() => signOut()}>Sign out</Button>
          </Doorway>
        );
      }}
    </Loaded>
  );
}
