import { type DescMethod, type DescService, getOption, hasOption } from "@bufbuild/protobuf";
import { type Access, access, Role } from "./gen/belfry/auth/v1/access_pb.ts";

/** Who may call an RPC, as its contract says. */
export function accessOf(method: DescMethod): Access {
  if (!hasOption(method, access)) throw new Error(`${method} does not say who may call it`);
  return getOption(method, access);
}

/** The RPCs that API keys may call. The others are for Belfry's own services. */
export function publicMethods(service: DescService): DescMethod[] {
  return service.methods.filter((method) => accessOf(method).roles.includes(Role.ADMIN));
}
