import { Code, ConnectError, type Interceptor, type Transport } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { MutationCache, QueryCache, QueryClient } from "@tanstack/react-query";
import { isTransient, reasonOf } from "./errors.ts";
import { session, signOut } from "./key.ts";

/** A transport and a cache for one key, so that nothing read with it is shown to the next. */
export function connect(key: string): { transport: Transport; queries: QueryClient } {
  const authorize: Interceptor = (next) => (request) => {
    request.header.set("Authorization", `Bearer ${key}`);
    return next(request);
  };
  function onError(error: Error): void {
    const isRefused = ConnectError.from(error).code === Code.Unauthenticated;
    if (isRefused && session.get().key === key) signOut(reasonOf(error));
  }
  const queries: QueryClient = new QueryClient({
    queryCache: new QueryCache({ onError }),
    mutationCache: new MutationCache({
      onError,
      // Any change may show on any page.
      onSuccess: () => void queries.invalidateQueries(),
    }),
    defaultOptions: {
      // The gateway may be on this machine, so a browser that thinks itself offline should still try.
      queries: { networkMode: "always", retry: (failures, error) => failures < 2 && isTransient(error) },
      mutations: { networkMode: "always" },
    },
  });
  return {
    transport: createConnectTransport({ baseUrl: "/", useBinaryFormat: true, interceptors: [authorize] }),
    queries,
  };
}
