import { TreePalm } from "lucide-react";
import { moneyFrom } from "../admin/grants/MoneyFields";
import { api, dataOf } from "../api/client";
import { Refusal } from "../api/refusal";
import { useSession } from "../shell/session";
import { useWaiting } from "../shell/waiting";
import { Action, type DryRun } from "../ui/Action";
import type { ButtonLook } from "../ui/Button";
import { periodFrom } from "../ui/form/PeriodFields";
import type { Values } from "../ui/form/values";
import { CoverFields, type Owner } from "./CoverFields";

/** With an `owner`, an admin arranges it for someone who is away. Without one, it is the user's own. */
export function ArrangeCover({ owner, look }: { owner?: Owner; look?: ButtonLook }) {
  const { user, can } = useSession();
  const maxSeconds = useWaiting().data?.delegation_max_seconds;
  const other = owner?.id === user.id ? undefined : owner;
  if (!maxSeconds || (other && !can("iam.grants.delegate"))) return null;

  function save(values: Values, query: DryRun) {
    const grant_ids = values.list("grant_ids");
    if (!grant_ids.length) throw Refusal.invalid({ field: "access", message: "Choose the access to be covered" });

    const { starts_at, expires_at = "" } = periodFrom(values);
    const body = {
      from_user_id: other?.id,
      to_user_id: values.text("to_user_id"),
      starts_at,
      expires_at,
      // Without a list, the server skips what cannot be covered on these days instead of refusing it.
      grant_ids: grant_ids.length === values.number("offered") ? undefined : grant_ids,
      limit: moneyFrom(values, "limit."),
      reason: values.optional("reason"),
    };
    return dataOf(api.POST("/api/v1/access/delegations", { params: { query }, body }));
  }

  return (
    <Action
      label="Arrange cover"
      title={other ? `Arrange cover for ${other.name}` : "Arrange cover"}
      intro={`A colleague acts for ${other?.name ?? "you"} on these days. It ends by itself.`}
      look={look}
      icon={TreePalm}
      reviewed
      done="Cover arranged"
      save={save}
    >
      <CoverFields owner={other} maxSeconds={maxSeconds} />
    </Action>
  );
}
