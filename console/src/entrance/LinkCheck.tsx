import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { type Refusal, refusedAs } from "../api/refusal";
import { Loading } from "../ui/states";

type Props = {
  check: () => Promise<unknown>;
  /** The refusals that mean that the link no longer works. */
  deadIf: string[];
  whenDead: (refusal: Refusal) => ReactNode;
  children: ReactNode;
};

/** Tries a mailed link before anyone types a password for it. */
export function LinkCheck({ check, deadIf, whenDead, children }: Props) {
  const { isPending, error } = useQuery({
    queryKey: ["link", location.search],
    queryFn: () => check().then(() => true),
    // The form uses the link up, which must not replace the page that says it worked.
    staleTime: "static",
    gcTime: 0,
    refetchOnWindowFocus: false,
    refetchOnReconnect: false,
  });
  if (isPending) return <Loading />;

  // After any other failure the form is shown, since sending it checks the link too.
  const refusal = refusedAs(error, "ValidationFailed", ...deadIf);
  return refusal ? whenDead(refusal) : children;
}
