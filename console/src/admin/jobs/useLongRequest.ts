import { useEffect, useState } from "react";
import { api, dataOf } from "../../api/client";
import { refresh } from "../../api/queries";
import { Refusal, refusedAs } from "../../api/refusal";
import { useSession } from "../../shell/session";
import type { Job, JobKind } from "./wording";

const DEADLINE_MS = 3000;

export type LongRequest =
  /** `earlier` has the ids of the jobs from before the request. Without it, no job can be watched. */
  | { stage: "waiting"; kind: JobKind; earlier?: string[] }
  /** The request ended, and its job did not. */
  | { stage: "goes_on" }
  /** No answer came, so there may or may not be a job. */
  | { stage: "unknown" }
  | { stage: "failed"; message: string };

export function newestJobs(): Promise<Job[]> {
  const signal = AbortSignal.timeout(DEADLINE_MS);
  return dataOf(api.GET("/api/v1/admin/jobs", { params: { query: { limit: 10 } }, signal }));
}

/** The change must not fail for want of a progress bar. */
async function newestIds(): Promise<string[] | undefined> {
  const jobs = await newestJobs().catch(() => undefined);
  return jobs?.map(({ id }) => id);
}

/** Undefined for a refusal that left no job behind. */
function endingOf(error: unknown): LongRequest | undefined {
  if (!(error instanceof Refusal)) return undefined;
  if (error.isUnanswered) return { stage: "unknown" };
  if (!error.body.job_id) return undefined;
  if (refusedAs(error, "Unavailable")) return { stage: "goes_on" };
  return { stage: "failed", message: error.message };
}

/** Keeps track of a request that the server may turn into a job. `LongRequestStatus` shows it. */
export function useLongRequest() {
  const mayReadJobs = useSession().can("iam.users.read");
  const [request, setRequest] = useState<LongRequest>();
  const isCutShort = request !== undefined && request.stage !== "waiting";

  // Not sooner: a deleted role's row would vanish, and take its dialog and the news along.
  useEffect(() => {
    if (isCutShort) return () => void refresh();
  }, [isCutShort]);

  /** Throws only refusals that left no job behind. */
  async function follow(kind: JobKind, send: () => Promise<void>): Promise<void> {
    const earlier = mayReadJobs ? await newestIds() : undefined;
    setRequest({ stage: "waiting", kind, earlier });
    try {
      await send();
      setRequest(undefined);
    } catch (error) {
      const ending = endingOf(error);
      setRequest(ending);
      if (!ending) throw error;
    }
  }

  return { request, follow };
}
