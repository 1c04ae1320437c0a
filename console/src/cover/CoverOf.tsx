import { useWaiting } from "../shell/waiting";
import { Card } from "../ui/layout";
import { ArrangeCover } from "./ArrangeCover";
import type { Owner } from "./CoverFields";
import { CoverTable, useCover } from "./CoverTable";

/** The cover that one person gives and takes on, for their page in the administration. */
export function CoverOf({ person, frozen }: { person: Owner; frozen?: boolean }) {
  const isOn = !!useWaiting().data?.delegation_max_seconds;
  const cover = useCover({ user_id: person.id, live: true });
  if (!isOn && !cover.data?.length) return null;
  return (
    <Card title="Holiday cover" actions={!frozen && <ArrangeCover owner={person} />}>
      <CoverTable pages={cover} empty={<p className="row muted">No cover is arranged.</p>} />
    </Card>
  );
}
