import {
  keepPreviousData,
  MutationCache,
  QueryCache,
  QueryClient,
  type QueryKey,
  queryOptions,
  useInfiniteQuery,
} from "@tanstack/react-query";
import { api, bodyOf, dataOf, type Schema } from "./client";
import { isSignedOut, refusedAs } from "./refusal";

export const meQuery = queryOptions({
  queryKey: ["me"],
  queryFn: () => dataOf(api.GET("/api/v1/auth/me")),
});

export const queryClient: QueryClient = new QueryClient({
  queryCache: new QueryCache({
    onError: (error, query) => query.queryKey[0] !== "me" && failed({ error, isRead: true }),
  }),
  mutationCache: new MutationCache({ onError: (error) => failed({ error, isRead: false }) }),
  defaultOptions: {
    queries: {
      staleTime: 5000,
      networkMode: "always",
      retry: (failures, error) => failures < 1 && !!refusedAs(error, "Unavailable"),
    },
    mutations: { networkMode: "always" },
  },
});

export type FailedRequest = { error: Error; isRead: boolean };

const watchers = new Set<(request: FailedRequest) => void>();

/** Tells of every request that fails, until the returned function is called. */
export function watchFailures(watcher: (request: FailedRequest) => void): () => void {
  watchers.add(watcher);
  return () => watchers.delete(watcher);
}

function failed(request: FailedRequest): void {
  recheckSession(request.error);
  for (const watcher of watchers) watcher(request);
}

/** If the sign-in has ended, asking who is signed in fails too, which leads to the sign-in page. */
function recheckSession(error: Error): void {
  if (isSignedOut(error)) void queryClient.invalidateQueries({ queryKey: meQuery.queryKey });
}

/** One change can show in many lists, so everything on the screen is read again. */
export const refresh = (): Promise<void> => queryClient.invalidateQueries();

export type Paging = { after?: string; limit?: number };
export type PageRequest<T> = (paging: Paging) => Promise<{ data?: { data: T[]; meta: Schema["PageMeta"] } | string }>;

/** How soon to read a list again, which may depend on what it holds. `false` is never. */
type RefreshMs<T> = number | ((rows: T[]) => number | false);

/** A list that is read a page at a time, and with `refreshMs` keeps itself current. */
export function usePages<T>(queryKey: QueryKey, request: PageRequest<T>, refreshMs?: RefreshMs<T>) {
  return useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam }) => bodyOf(request({ after: pageParam })),
    initialPageParam: undefined as string | undefined,
    getNextPageParam: (page) => page.meta.next,
    select: ({ pages }) => pages.flatMap((page) => page.data),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => {
      if (typeof refreshMs !== "function") return refreshMs;
      if (refusedAs(state.error, "Forbidden")) return false;
      return refreshMs(state.data?.pages.flatMap((page) => page.data) ?? []);
    },
  });
}

/** A list that is only of use whole, like the unit tree. */
export function wholeList<T>(name: string, request: PageRequest<T>) {
  async function queryFn(): Promise<T[]> {
    const items: T[] = [];
    let after: string | undefined;
    do {
      const page = await bodyOf(request({ after, limit: 200 }));
      items.push(...page.data);
      after = page.meta.next ?? undefined;
    } while (after);
    return items;
  }
  return queryOptions({ queryKey: ["all", name], queryFn, staleTime: 30_000 });
}
