import { accessOf } from "@belfry/contracts";
import { type GetOwnAccessResponse, GetOwnAccessResponseSchema } from "@belfry/contracts/registry/v1/key";
import { create, type DescMethod } from "@bufbuild/protobuf";
import { createContext, use } from "react";

/** The role and the reach of the key that is signed in. */
export const OwnAccess = createContext<GetOwnAccessResponse>(create(GetOwnAccessResponseSchema));

/** Tells whether the key may call an RPC, by the rule in that RPC's contract. What it may not call is not shown. */
export function useMay(): (method: DescMethod) => boolean {
  const { role, reach } = use(OwnAccess);
  return (method) => {
    const { roles, allApplications } = accessOf(method);
    return roles.includes(role) && (!allApplications || reach?.allApplications === true);
  };
}
