import { useQuery } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { refusedAs } from "../../api/refusal";
import { bringIntoView } from "../../lib/bringIntoView";
import { useSession } from "../../shell/session";
import { Notice } from "../../ui/Notice";
import { Progress } from "../../ui/Progress";
import { type LongRequest, newestJobs } from "./useLongRequest";
import { JOBS_PATH, type JobKind, progressOf } from "./wording";

const POLL_MS = 700;

type Props = {
  request: LongRequest;
  /** Shown while the request has no job to show. */
  meanwhile?: ReactNode;
};

/** How far a request's job has got, or where to look once the request has ended without it. */
export function LongRequestStatus({ request, meanwhile }: Props) {
  switch (request.stage) {
    case "waiting":
      if (!request.earlier) return meanwhile;
      return <NewJob kind={request.kind} earlier={request.earlier} meanwhile={meanwhile} />;
    case "goes_on":
      return (
        <Notice title="This is taking longer, and goes on by itself">
          You need not do it again. <WhereToLook />
        </Notice>
      );
    case "unknown":
      return (
        <Notice tone="warning" title="No answer came, but the work may be going on">
          Check before you try again. <WhereToLook />
        </Notice>
      );
    case "failed":
      return (
        <Notice tone="bad" title={request.message}>
          What was done by then stays.
        </Notice>
      );
  }
}

function WhereToLook() {
  const mayReadJobs = useSession().can("iam.users.read");
  if (!mayReadJobs) return "Reload this page in a few minutes to see the result.";
  return (
    <>
      See how far it has got under <Link href={JOBS_PATH}>Background work</Link>.
    </>
  );
}

/** A request does not name its job before it ends, so this shows the first new one of its kind. */
function NewJob({ kind, earlier, meanwhile }: { kind: JobKind; earlier: string[]; meanwhile: ReactNode }) {
  const jobs = useQuery({
    queryKey: ["jobs", "since", earlier],
    queryFn: newestJobs,
    gcTime: 0,
    // Each refusal for lack of a right would be logged.
    refetchInterval: ({ state }) => (!state.error || refusedAs(state.error, "Unavailable") ? POLL_MS : false),
  });
  const job = jobs.data?.findLast((one) => one.kind === kind && !earlier.includes(one.id));
  if (!job) return meanwhile;
  return (
    <div className="job-progress" ref={bringIntoView}>
      <Progress label={progressOf(job)} done={job.done} total={job.total} />
      <small>
        This goes on if you leave, and shows under <Link href={JOBS_PATH}>Background work</Link>.
      </small>
    </div>
  );
}
