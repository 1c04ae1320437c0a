import { useState } from "react";
import { useUnitName } from "../../access/catalogue";
import { GrantMarks } from "../../access/GrantMarks";
import { useSources } from "../../access/sources";
import { conditions, heldThrough } from "../../access/wording";
import { api, byId, dataOf, type Schema } from "../../api/client";
import { capitalised } from "../../lib/format";
import { useSession } from "../../shell/session";
import { Badge } from "../../ui/Badge";
import { Picker } from "../../ui/form/Picker";
import type { Values } from "../../ui/form/values";
import { Row } from "../../ui/layout";
import { Notice } from "../../ui/Notice";
import { Asking, type Question, useQuestionInWords } from "./Question";

const REASONS: Record<Schema["Reason"], string> = {
  granted: "A grant allows it.",
  no_grant: "None of their grants includes this permission.",
  unknown_permission: "There is no such permission.",
  unknown_unit: "There is no such unit.",
  unknown_user: "There is no such user.",
  user_inactive: "Their account is suspended or deleted, or they have left.",
  outside_token_abilities: "The token is limited to other permissions.",
  expired: "The grant has expired.",
  not_started: "The grant has not started yet.",
  delegation_paused: "They cover for someone who does not hold this access at present.",
  outside_unit: "The grant does not reach that far: it is for another unit, or for only a part.",
  amount_required: "The grant has a limit, so it depends on the amount.",
  other_currency: "The limit is in another currency.",
  over_limit: "The amount is above their limit.",
  own_document: "They prepared this document, or only cover for someone who did. It needs a second person.",
};

type Answered = { name: string; question: Question; explanation: Schema["Explanation"] };

export function CanThey() {
  const [answered, setAnswered] = useState<Answered>();
  const { can } = useSession();
  const { users } = useSources();

  async function ask(question: Question, values: Values) {
    const user_id = values.text("user_id");
    const not_by = values.list("not_by");
    const [explanation, user] = await Promise.all([
      dataOf(api.POST("/api/v1/access/explain", { body: { ...question, user_id, not_by } })),
      can("iam.users.read") ? dataOf(api.GET("/api/v1/admin/users/{id}", byId(user_id))) : { name: "this person" },
    ]);
    setAnswered({ name: user.name, question, explanation });
  }

  const preparers = (
    <Picker
      name="not_by"
      label="Document prepared by"
      hint="Nobody may approve their own."
      optional
      multiple
      source={users}
    />
  );
  return (
    <Asking onAsk={ask} answer={answered && <Answer {...answered} />} anyUnit="Everywhere" lastField={preparers}>
      <Picker name="user_id" label="Person" source={users} />
    </Asking>
  );
}

function Answer({ name, question, explanation: { allowed, reason, grants, on_behalf_of } }: Answered) {
  const asked = useQuestionInWords(question);
  const unitName = useUnitName();
  const owner = grants.find(({ grant }) => grant.on_behalf_of === on_behalf_of)?.grant.on_behalf_of_name;
  const relevant = grants.filter((judged) => judged.reason !== "no_grant");
  // The answer has already said why an only grant falls short.
  const isSaid = (own: Schema["Reason"]) => own === "granted" || (relevant.length === 1 && own === reason);
  return (
    <>
      <div className="card-body">
        <Notice
          tone={allowed ? "good" : "bad"}
          title={allowed ? `Yes, ${name} may ${asked}.` : `No, ${name} may not ${asked}.`}
        >
          {on_behalf_of ? `Only as cover: they act on behalf of ${owner ?? "a colleague"}.` : REASONS[reason]}
        </Notice>
      </div>
      {relevant.map(({ grant, path, ...verdict }) => (
        <Row
          key={grant.id}
          title={
            <span className="marked">
              {heldThrough(path)} <GrantMarks grant={grant} />
            </span>
          }
          detail={`${capitalised(conditions(grant, unitName))}. ${isSaid(verdict.reason) ? "" : REASONS[verdict.reason]}`}
        >
          <Badge tone={verdict.allowed ? "good" : "plain"}>{verdict.allowed ? "Allows it" : "Falls short"}</Badge>
        </Row>
      ))}
    </>
  );
}
