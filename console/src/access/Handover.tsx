import type { Schema } from "../api/client";
import { counted, people } from "../lib/format";
import { Notice } from "../ui/Notice";
import { usePermissionLabel, useUnitName } from "./catalogue";
import { whereOf } from "./wording";

/** What someone leaves undone when they are suspended, are deleted or leave. */
export function Handover({ handover }: { handover: NonNullable<Schema["ChangedUser"]["handover"]> }) {
  const unitName = useUnitName();
  const label = usePermissionLabel();
  const { sole_permissions, requests, reviews } = handover;
  return (
    <>
      {sole_permissions.length > 0 && (
        <Notice tone="warning" title="Nobody else can do this">
          <ul className="points">
            {sole_permissions.map((sole) => (
              <li key={sole.permission + sole.unit}>
                {label(sole.permission)}, {whereOf(sole, unitName)}
              </li>
            ))}
          </ul>
        </Notice>
      )}
      {requests.length + reviews.length > 0 && (
        <Notice title="Their open decisions pass to the fallback, or to the admins">
          <ul className="points">
            {requests.map(({ id, role, user }) => (
              <li key={id}>
                The request of {user?.name ?? "an erased person"} for {role}
              </li>
            ))}
            {reviews.map(({ id, name, items }) => (
              <li key={id}>
                {counted(items, "grant")} in the review “{name}”
              </li>
            ))}
          </ul>
        </Notice>
      )}
      {handover.people > 0 && (
        <Notice title={`They manage ${people(handover.people)}`}>
          Without a new manager, those people's requests and reviews go to the fallback, or to the admins.
        </Notice>
      )}
    </>
  );
}
