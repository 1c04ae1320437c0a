import { usePermissionLabel, useUnitName } from "../access/catalogue";
import { GrantMarks } from "../access/GrantMarks";
import { conditions } from "../access/wording";
import type { Schema } from "../api/client";
import { capitalised, date } from "../lib/format";
import { Badge } from "../ui/Badge";
import { Row } from "../ui/layout";

/** One grant in words, for those who do not administer grants. */
export function GrantRow({ grant }: { grant: Schema["Grant"] }) {
  const unitName = useUnitName();
  const label = usePermissionLabel();
  const title = (
    <>
      {grant.role ?? label(grant.permission ?? "")} <GrantMarks grant={grant} />
    </>
  );
  const startsLater = grant.status === "scheduled" && grant.starts_at;
  // The badge says when it starts.
  const terms = grant.not_in_effect ? grant : { ...grant, starts_at: null };
  return (
    <Row title={title} detail={capitalised(conditions(terms, unitName))}>
      {grant.not_in_effect ? (
        <Badge>Not in effect</Badge>
      ) : (
        startsLater && <Badge tone="info">Starts {date(startsLater)}</Badge>
      )}
    </Row>
  );
}
