import { useQuery } from "@tanstack/react-query";
import { use } from "react";
import { Link } from "wouter";
import { api } from "../../api/client";
import { wholeList } from "../../api/queries";
import { FormContext } from "../../ui/form/context";

type UniqueField = "email" | "username" | "external_id";

/** Once a field is refused because a deleted user holds its value, links to that user. No list shows them unasked. */
export function DeletedHolder({ field }: { field: UniqueField }) {
  const { problems, sent } = use(FormContext);
  const isHeld = problems.some((problem) => problem.field === field && problem.message.includes("deleted user"));
  return isHeld && sent ? <HolderLink field={field} value={sent.text(field)} /> : null;
}

function HolderLink({ field, value }: { field: UniqueField; value: string }) {
  // The server cannot search by external ID.
  const narrowing = { email: { email: value }, username: { q: value }, external_id: {} }[field];
  const deleted = useQuery(
    wholeList(`deleted users by ${field} ${value}`, (paging) =>
      api.GET("/api/v1/admin/users", { params: { query: { status: "deleted", ...narrowing, ...paging } } }),
    ),
  );
  if (deleted.isPending) return null;

  const holder = deleted.data?.find((user) => field === "email" || user[field]?.toLowerCase() === value.toLowerCase());
  return (
    <p>
      {holder ? (
        <Link href={`/admin/users/${holder.id}`}>Go to the deleted user {holder.name}</Link>
      ) : (
        "Find them under Users, with the status Deleted."
      )}
    </p>
  );
}
