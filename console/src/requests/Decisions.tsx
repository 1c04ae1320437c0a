import { Check, X } from "lucide-react";
import { useState } from "react";
import { useUnitName } from "../access/catalogue";
import { conditions } from "../access/wording";
import { api, byId } from "../api/client";
import { refresh } from "../api/queries";
import { refusedAs } from "../api/refusal";
import { counted } from "../lib/format";
import { Action } from "../ui/Action";
import { TextField } from "../ui/form/fields";
import type { Values } from "../ui/form/values";
import { type AccessRequest, nameOf } from "./wording";

type Props = { request: AccessRequest };

function sender({ id }: AccessRequest, verb: "approve" | "reject" | "cancel") {
  return async (values: Values) => {
    const body = { comment: values.optional("comment"), uses_seen: values.number("uses_seen") ?? undefined };
    try {
      await api.POST(`/api/v1/access/requests/{id}/${verb}`, { ...byId(id), body });
    } catch (error) {
      // The request has changed since the page was read.
      if (refusedAs(error, "Conflict")) void refresh();
      throw error;
    }
  };
}

const comment = <TextField name="comment" label="Comment" optional />;

/** What the reader may do about a request. On a phone it stays under the thumb. */
export function Decisions({ request }: Props) {
  const { may_decide, may_cancel, emergency } = request;
  if (!may_decide && !may_cancel) return null;
  return (
    <div className="decisions">
      {may_cancel && <Cancel request={request} />}
      {may_decide && (emergency ? <SignOff request={request} /> : <Decide request={request} />)}
    </div>
  );
}

function Decide({ request }: Props) {
  const { user, role, steps, details } = request;
  const terms = `${role} ${conditions(request, useUnitName())}`;
  const isLastStep = steps.filter(({ decision }) => !decision).length <= 1;
  return (
    <>
      <Action
        label="Reject"
        title="Reject this request?"
        intro={`${nameOf(user)} is told, and can read your comment.`}
        icon={X}
        danger
        done="Request rejected"
        save={sender(request, "reject")}
      >
        {comment}
      </Action>
      {!details?.obstacle && (
        <Action
          label="Approve"
          title="Approve this request?"
          intro={`${nameOf(user)} gets ${terms}${isLastStep ? "" : ", once the next approver agrees"}.`}
          look="primary"
          icon={Check}
          done="Request approved"
          save={sender(request, "approve")}
        >
          {comment}
        </Action>
      )}
    </>
  );
}

function SignOff({ request }: Props) {
  return (
    <>
      <Action
        label="Reject"
        title="Reject this emergency?"
        intro="The record shows that you did not accept it. If the access is still running, it ends at once."
        icon={X}
        danger
        done="Emergency rejected"
        save={sender(request, "reject")}
      >
        {comment}
      </Action>
      <Action
        label="Sign off"
        title="Sign off this emergency?"
        intro="If it is used after this, you are asked again."
        look="primary"
        icon={Check}
        done="Emergency signed off"
        save={sender(request, "approve")}
      >
        <UsesSeen count={request.details?.use_count ?? 0} />
        {comment}
      </Action>
    </>
  );
}

/** Keeps the count from when the dialog opened, since a later use is hidden behind it. */
function UsesSeen({ count }: { count: number }) {
  const [seen] = useState(count);
  return (
    <p>
      {seen ? `You have seen the log of ${counted(seen, "use")}.` : "It has not been used."}
      <input type="hidden" name="uses_seen" value={seen} />
    </p>
  );
}

function Cancel({ request }: Props) {
  if (request.emergency) {
    return (
      <Action
        label="End access now"
        title="End your emergency access?"
        intro="An approver still checks what it was used for."
        danger
        done="Emergency access ended"
        save={sender(request, "cancel")}
      />
    );
  }
  return (
    <Action
      label="Cancel request"
      title="Cancel this request?"
      intro="Nobody has to decide it any more. You can ask again later."
      danger
      done="Request cancelled"
      save={sender(request, "cancel")}
    />
  );
}
